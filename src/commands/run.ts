import { orInvalidSync } from "../check/invalid.js";
import { checkProtocol } from "../protocol/check/protocol.js";
import { lowerProtocol, type Protocol, type ProtocolOptions } from "../protocol/lower/protocol.js";
import { play } from "../protocol/play/play.js";
import { written } from "../protocol/present/cells.js";
import { stateTables } from "../protocol/present/coverage.js";
import { configurationOf } from "../protocol/present/result.js";
import type { Specification } from "../protocol/spec/specification.js";
import { parseScript } from "../protocol/syntax/parse-script.js";
import type { RaceSyntax, RunSyntax } from "../protocol/syntax/tree.js";
import { entriesTaken } from "../result/exchange.js";
import type { PlayedResult, RunCheck, RunExpectation, RunResult } from "../result/run.js";
import { InputError } from "../source/diagnostic.js";
import { locate, Source } from "../source/source.js";
import { loadProtocol } from "./inputs/models.js";
import type { Input } from "./inputs/source.js";

export interface RunOptions extends Omit<ProtocolOptions, "essentialsOnly"> {
  /** Adds what only a page needs. */
  readonly detail?: boolean;
}

/** Plays a script such as `0 store a; 1 load a`. Bad input is a result too. */
export const run = (input: Input, script: string, options: RunOptions = {}): RunResult =>
  orInvalidSync(() => {
    const spec = specificationOf(input);
    const source = new Source("<script>", script);
    const races = parseScript({ source, start: 0, end: source.text.length });
    return playOn(lowerProtocol(checkProtocol(spec), options), races, options.detail);
  });

const specificationOf = (input: Input): Specification =>
  loadProtocol(input, "'run' needs a protocol; a Murphi model has no cores");

function playOn(protocol: Protocol, script: readonly RaceSyntax[], detail = false): PlayedResult {
  const played = play(protocol, script);
  const taken = new Set(entriesTaken(played.exchange.moves));
  return {
    ...played,
    file: protocol.spec.name.source.name,
    warnings: protocol.warnings,
    configuration: configurationOf(protocol),
    skipped: [...protocol.obligations.skipped],
    ...(detail && { detail: { tables: stateTables(protocol, taken) } }),
  };
}

/** Each `expect run` line, once for each of its configurations. They are plain data. */
export function runExpectations({ runs, configs }: Specification): RunExpectation[] {
  return runs.flatMap((each) => {
    const { messages, hops } = each;
    const script = each.races.map(({ span }) => written(span)).join("; ");
    const names = each.configs.length > 0 ? each.configs.map(({ text }) => text) : ["default"];
    return names.map((config) => ({
      name: `run "${script}"`,
      script,
      config,
      isDeep: configs.get(config)?.isDeep ?? false,
      messages,
      hops,
      location: locate(each.span),
    }));
  });
}

/** `input` is the model that `runExpectations` found the expectation in. */
export const checkRunExpectation = (input: Input, expectation: RunExpectation): RunCheck =>
  orInvalidSync(() => {
    const spec = specificationOf(input);
    const { config, location } = expectation;
    const isMeant = ({ span }: RunSyntax): boolean =>
      locate(span).line === location.line && locate(span).column === location.column;
    const syntax = spec.runs.find(isMeant);
    if (!syntax) throw new InputError({ ...location, message: "the expectation is gone" });
    const played = playOn(lowerProtocol(checkProtocol(spec), { config }), syntax.races);
    return { warnings: played.warnings, ...judge(played, expectation) };
  });

function judge(
  played: PlayedResult,
  expectation: RunExpectation,
): { verdict: PlayedResult["verdict"]; message: string } {
  if (played.verdict !== "pass") {
    const what =
      played.verdict === "fail" ? `fails ${played.failure.name}` : "takes too many steps";
    return { verdict: played.verdict, message: `'${played.unfinished}' ${what}` };
  }
  const last = played.accesses[played.accesses.length - 1];
  const stated = (["messages", "hops"] as const).filter((key) => expectation[key] !== undefined);
  const counts = (of: Pick<RunExpectation, "messages" | "hops">): string =>
    stated.map((key) => `${key} ${of[key]}`).join(" ");
  return counts(last) === counts(expectation)
    ? { verdict: "pass", message: counts(last) }
    : { verdict: "fail", message: `expected ${counts(expectation)}, found ${counts(last)}` };
}
