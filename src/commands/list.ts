import { parseFile } from "../protocol/syntax/parse.js";
import type { ListResult } from "../result/result.js";
import { bundledPath } from "./inputs/folders.js";
import { bundledNames } from "./inputs/models.js";
import { bundledPrograms } from "./inputs/programs.js";
import { loadSource } from "./inputs/source.js";

/** A model's first line of comment. */
const summaryOf = (path: string): string =>
  /^(?:\/\/|--) (.*)/.exec(loadSource(path).text)?.[1] ?? "";

const programSummary = (path: string): string =>
  /(?:\/\/|\/\*|") ?(.*?)(?: ?\*\/|"|$)/m.exec(loadSource(path).text)?.[1] ?? "";

const expectsFailure = (path: string): boolean =>
  parseFile(loadSource(path)).declarations.some(
    (each) => each.kind === "expect" && each.failing && each.configs.length === 0,
  );

export function list(): ListResult {
  const bundled = (ending: string): ListResult["murphi"] =>
    bundledNames(ending).map((name) => {
      const path = bundledPath("models", name + ending);
      return { name, path, summary: summaryOf(path) };
    });
  const protocols = bundled(".coh").map((protocol) => {
    const variants = bundledNames(".coh", protocol.name).map((name) =>
      bundledPath("models", protocol.name, `${name}.coh`),
    );
    return { ...protocol, bugs: variants.filter(expectsFailure) };
  });
  return {
    verdict: "pass",
    warnings: [],
    protocols,
    murphi: bundled(".m"),
    slicc: bundled(".slicc"),
    programs: bundledPrograms().map((program) => ({
      ...program,
      summary: programSummary(program.path),
    })),
  };
}
