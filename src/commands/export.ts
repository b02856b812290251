import { orInvalid, orInvalidSync } from "../check/invalid.js";
import { writeMurphi } from "../murphi/export/index.js";
import { readMurphi } from "../murphi/lower.js";
import { checkProtocol } from "../protocol/check/protocol.js";
import { lowerProtocol } from "../protocol/lower/protocol.js";
import { writeDot } from "../protocol/present/dot.js";
import { writeTables } from "../protocol/present/tables.js";
import type { ExportResult } from "../result/result.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import type { Source } from "../source/source.js";
import { isProtocol, loadModel, readSpecification } from "./inputs/models.js";
import { isSlicc } from "./inputs/slicc.js";
import type { Input } from "./inputs/source.js";
import { refuseSliccOptions, type ExportOptions } from "./languages/options.js";

const BOUND_ADVICE =
  "So turn the checker's own deadlock detection off; an invariant does that job. A cover may be missed.";

/** A model of any language. */
export const exportInput = (input: Input, options: ExportOptions): Promise<ExportResult> =>
  orInvalid(async () => {
    const source = loadModel(input);
    if (!isSlicc(source)) return exportModel(source, options);
    return (await import("./languages/slicc.js")).exportSlicc(source, options);
  });

/** A protocol of ours, or a Murphi model. */
export const exportModel = (input: Input, options: ExportOptions): ExportResult =>
  orInvalidSync(() => {
    const source = loadModel(input);
    refuseSliccOptions(source, options);
    return (isProtocol(source) ? exportProtocol : exportMurphi)(source, options);
  });

function exportProtocol(source: Source, options: ExportOptions): ExportResult {
  const protocol = lowerProtocol(checkProtocol(readSpecification(source)), {
    ...options,
    essentialsOnly: true,
  });
  const { spec, model, configuration, warnings } = protocol;
  if (options.to !== "murphi") {
    return {
      verdict: "pass",
      warnings,
      text: (options.to === "dot" ? writeDot : writeTables)(protocol),
    };
  }
  const settings = Object.entries(configuration.parameters).map((pair) => pair.join("="));
  const header = [
    `${spec.name.text}, exported by Fenceline`,
    settings.join(" "),
    ...[...spec.bounds.keys()].map((name) => `No rule fires beyond the bound "${name}".`),
    ...(spec.bounds.size > 0 ? [BOUND_ADVICE] : []),
  ];
  return {
    verdict: "pass",
    warnings,
    text: writeMurphi(model, options.dialect ?? "cmurphi", header),
  };
}

function exportMurphi(
  source: Source,
  { to, define, config, dialect = "cmurphi" }: ExportOptions,
): ExportResult {
  if (to !== "murphi" || config !== undefined) {
    throw new InputError(
      unplaced(
        "a Murphi model has no tables, states or configurations to export; only a protocol has",
        source.name,
      ),
    );
  }
  return {
    verdict: "pass",
    warnings: [],
    text: writeMurphi(readMurphi(source, { define }), dialect, ["Exported by Fenceline"]),
  };
}
