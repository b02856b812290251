// Holds what `reach`, `litmus` and `fence` find against what a program expects.

import type { FenceOptions } from "../../fence/fencing.js";
import {
  readExpectations,
  type Claim,
  type ProgramExpectation,
} from "../../program/expectations.js";
import { readProgram } from "../../program/formats/index.js";
import { noCondition } from "../../program/warnings.js";
import type { LitmusResult, LitmusTest } from "../../result/litmus.js";
import type { FenceResult, ReachResult } from "../../result/program.js";
import { counted } from "../../source/diagnostic.js";
import { kindOfFile } from "../../source/endings.js";
import { locate, type Location, type Source } from "../../source/source.js";
import { fence } from "../fence.js";
import { loadSource, type Input } from "../inputs/source.js";
import { litmus } from "../litmus.js";
import { reach } from "../reach.js";
import { invalidFinding, type TestKind } from "./check.js";

type ProgramTask = Omit<ProgramExpectation, "span"> & {
  readonly input: Input;
  /** Where the expectation stands, if that is in a file of expectations. */
  readonly listedAt?: Location;
};

export const PROGRAM_TESTS: TestKind<ProgramTask> = {
  files: "program",
  claims: ({ name }) => kindOfFile(name) === "program",
  checks: (source, { model, listed }) =>
    expectationsOf(source, listed).map(({ span, ...expectation }) => {
      const options: ProgramTask["options"] = { ...(model && { model }), ...expectation.options };
      const flags = Object.entries(options).flatMap(([name, value]) =>
        value === true ? [`--${name}`] : [`--${name}`, String(value)],
      );
      const { command } = expectation.claim;
      const listedAt = span.source === source ? undefined : locate(span);
      const input = { name: source.name, text: source.text };
      return {
        name: [command, ...flags].join(" "),
        span: listedAt ? { source, start: 0, end: 0 } : span,
        model: options.model,
        isDeep: expectation.isDeep,
        command: [command, source.name, ...flags],
        task: { ...expectation, options, input, listedAt },
      };
    }),
  inputs: () => [],
  async perform({ input, claim, options, isBounded, listedAt, warnings: idle = [] }, limits) {
    const {
      result,
      wanted,
      found,
      why = "",
    } = await ask(claim, input, {
      ...(options as FenceOptions),
      ...limits,
    });
    if (result.verdict === "invalid") return invalidFinding(result.errors, result.warnings);
    const unchecked = claim.command === "litmus" ? noCondition(readProgram(loadSource(input))) : [];
    const warnings = [...idle, ...result.warnings, ...unchecked];
    if (result.verdict === "incomplete" && !(isBounded && result.limit === "buffer")) {
      return {
        status: "incomplete",
        limit: result.limit,
        message: `cut short (${result.limit})`,
        warnings,
      };
    }
    const isMet = found === wanted;
    return {
      status: isMet ? "pass" : "fail",
      message: isMet ? found : `expected ${wanted}, but found ${found}${why}`,
      ...(!isMet && listedAt && { cause: listedAt }),
      warnings,
    };
  },
};

/** If it states nothing, a litmus test's condition must hold, and any other program must be safe. */
function expectationsOf(
  source: Source,
  listed: readonly ProgramExpectation[],
): ProgramExpectation[] {
  const stated = [...readExpectations(source), ...listed];
  if (stated.length > 0) return stated;
  const { dialect, final } = readProgram(source);
  const claim: Claim =
    dialect === "rmm" || dialect === "sisd"
      ? { command: "reach", isSafe: true }
      : { command: "litmus" };
  return [{ span: final?.span ?? { source, start: 0, end: 0 }, claim, options: {} }];
}

/** The claim and the answer, in words that are the same if it holds. */
async function ask(
  claim: Claim,
  input: Input,
  options: FenceOptions,
): Promise<{
  result: ReachResult | LitmusResult | FenceResult;
  wanted: string;
  found: string;
  why?: string;
}> {
  if (claim.command === "reach") {
    const result = await reach(input, options);
    return {
      result,
      wanted: claim.isSafe ? "safe" : "unsafe",
      found: result.verdict === "fail" ? "unsafe" : "safe",
    };
  }
  if (claim.command === "litmus") {
    const result = await litmus(input, options);
    const [test] = result.tests;
    const judged = claim.observation ? (test?.observation ?? "") : test?.holds ? "Ok" : "No";
    return {
      result,
      wanted: claim.observation ?? "Ok",
      found: test?.fault ? `a failing run: ${test.fault.name}` : judged,
      why: test && !test.fault && !claim.observation ? `: ${whyNotOk(test)}` : "",
    };
  }
  const result = await fence(input, options);
  const say = (cost?: number, sets = 0): string =>
    cost === undefined
      ? "unrepairable"
      : `cost ${cost}${claim.sets === undefined ? "" : ` in ${counted(sets, "set")}`}`;
  return {
    result,
    wanted: say(claim.cost, claim.sets),
    found: result.verdict === "invalid" ? "" : say(result.cost, result.solutions.length),
  };
}

/** To `reach` and `fence` the outcome after `exists` is the bug, so its repair is what fails here. */
function whyNotOk({ quantifier, proposition }: LitmusTest): string {
  const condition = `'${quantifier} (${proposition})'`;
  return quantifier === "exists"
    ? `${condition} asks for an outcome that cannot happen; if that outcome is a bug, as it is to 'reach' and 'fence', write '~exists', or expect 'Never'`
    : `a final state violates ${condition}`;
}
