// `-D TILES=2..5`: one search for each size, from the least, and one result for them all.

import { orInvalid } from "../check/invalid.js";
import { secondsSince } from "../check/limits.js";
import { together } from "../explore/ranks/team.js";
import type { Team } from "../host/ranks.js";
import type { Limit, VerifyResult } from "../result/result.js";
import type { SizeResult, SweepRange, SweepSummary } from "../result/sweep.js";
import type { Diagnostic } from "../source/diagnostic.js";
import { loadModel } from "./inputs/models.js";
import type { Input } from "./inputs/source.js";
import type { ModelOptions } from "./languages/options.js";
import { refuseCall } from "./options/table.js";

export const RANGE = /^\s*(-?\d+)\s*\.\.\s*(-?\d+)\s*$/;

/** After these, a larger size may still show a failure at no greater cost. */
const LIMITS_OF_ONE_SIZE: readonly Limit[] = ["depth", "states", "property", "bound"];

interface Size {
  readonly value: number;
  readonly result: VerifyResult;
}

/** Checks each size of the range in `define`. With no range, it checks the model once. */
export function sweep<Options extends ModelOptions>(
  team: Team,
  input: Input,
  options: Options,
  check: (input: Input, options: Options) => Promise<VerifyResult>,
): Promise<VerifyResult & SweepSummary> {
  return orInvalid(async () => {
    const range = agreedRange(team, options);
    if (!range) return check(input, options);
    const began = performance.now();
    // Standard input can be read only once.
    const source = together(team, () => loadModel(input));
    const sizes: Size[] = [];
    for (let value = range.from; value <= range.to; value++) {
      const result = await check(source, optionsFor(options, range, value, began));
      sizes.push({ value, result });
      if (endsSweep(result)) break;
    }
    return summarize(range, sizes, began);
  });
}

/** A rank with other sizes would leave the others waiting for it. */
function agreedRange(team: Team, { define = {} }: ModelOptions): SweepRange | undefined {
  const ranges = Object.entries(define).flatMap(([parameter, value]) => {
    const [, from, to] = RANGE.exec(String(value)) ?? [];
    return from ? [{ parameter, from: Number(from), to: Number(to) }] : [];
  });
  const written = ranges.map(({ parameter, from, to }) => `-D ${parameter}=${from}..${to}`);
  const other = team.gather(written.join()).findIndex((each, _, [first]) => each !== first);
  if (other >= 0) refuseCall(`--mpi: unlike rank 0, rank ${other} runs with another range in -D`);
  if (ranges.length > 1) refuseCall(`${written.join(", ")}: only one parameter can have a range`);
  for (const { parameter, from, to } of ranges) {
    if (![from, to].every(Number.isSafeInteger)) refuseCall(`-D ${parameter}: too large a range`);
    if (from > to) refuseCall(`${written[0]}: the range is empty; write the lesser end first`);
  }
  return ranges.at(0);
}

/** All sizes share the time, and each has a checkpoint of its own. */
function optionsFor<Options extends ModelOptions>(
  options: Options,
  { parameter }: SweepRange,
  value: number,
  began: number,
): Options {
  const { define, timeout, checkpoint } = options;
  return {
    ...options,
    define: { ...define, [parameter]: String(value) },
    timeout: timeout === undefined ? undefined : timeout - secondsSince(began),
    checkpoint: checkpoint && `${checkpoint}/${parameter}=${value}`,
  };
}

const endsSweep = (result: VerifyResult): boolean =>
  result.verdict === "incomplete"
    ? !LIMITS_OF_ONE_SIZE.includes(result.limit)
    : result.verdict !== "pass";

function summarize(
  range: SweepRange,
  sizes: readonly Size[],
  began: number,
): VerifyResult & SweepSummary {
  const shown =
    sizes.findLast(({ result }) => result.verdict !== "pass") ?? sizes[sizes.length - 1];
  const { result } = shown;
  const naming = (error: Diagnostic): Diagnostic => ({
    ...error,
    message: `with ${range.parameter}=${shown.value}: ${error.message}`,
  });
  const whole = {
    warnings: distinct(sizes.flatMap((size) => size.result.warnings)),
    sweep: { ...range, shown: shown.value, sizes: sizes.map(entryFor) },
  };
  return result.verdict === "invalid"
    ? { ...result, ...whole, errors: result.errors.map(naming) }
    : { ...result, ...whole, resources: { ...result.resources, seconds: secondsSince(began) } };
}

/** Only the size that is shown goes into a trace file or a page. */
function entryFor({ value, result }: Size): SizeResult {
  const entry = { value, ...result, recording: undefined, detail: undefined };
  return entry;
}

const distinct = (warnings: readonly Diagnostic[]): Diagnostic[] => [
  ...new Map(warnings.map((each) => [JSON.stringify(each), each])).values(),
];
