import { diagnosticOf } from "../check/invalid.js";
import { secondsSince } from "../check/limits.js";
import { Searcher } from "../check/searcher.js";
import type { HostProtocol } from "../conform/drive/host.js";
import { readLayout } from "../conform/drive/layout.js";
import { workloadOf } from "../conform/drive/workload.js";
import { outcomesOn } from "../conform/outcomes.js";
import { runTrial } from "../conform/run-trial.js";
import { checkerFor, defaultModelWarnings, type ProgramOptions } from "../program/check/setup.js";
import { readProgram } from "../program/formats/index.js";
import type { Program } from "../program/program.js";
import { witnessOf } from "../program/run/witness.js";
import {
  compareStates,
  faultsOf,
  stateLine,
  withFilter,
  type FinalState,
} from "../program/specification.js";
import { evaluate, TRUE } from "../program/terms.js";
import { likelySlips, noFinalState } from "../program/warnings.js";
import type { LitmusResult, LitmusTest } from "../result/litmus.js";
import { type Diagnostic } from "../source/diagnostic.js";
import { loadHost, type OnOptions } from "./inputs/on-protocol.js";
import { filesOf, loadProgram } from "./inputs/programs.js";
import { loadSource, type Input } from "./inputs/source.js";

export interface LitmusOptions extends ProgramOptions, OnOptions {
  /** Is told of each test as soon as it has run. */
  readonly onTest?: (test: LitmusTest) => void;
}

/** All the final states of each file, and of each program in a folder. A timeout is for all together. */
export async function litmus(
  inputs: Input | readonly Input[],
  options: LitmusOptions = {},
): Promise<LitmusResult> {
  const [tests, errors]: [LitmusTest[], Diagnostic[]] = [[], []];
  const warnings: Diagnostic[] = [];
  const searcher = new Searcher(options);
  const noting = async <T>(work: () => T | Promise<T>): Promise<T | undefined> => {
    try {
      return await work();
    } catch (error) {
      errors.push(diagnosticOf(error));
      return undefined;
    }
  };
  const { on } = options;
  const host = on === undefined ? undefined : await noting(() => loadHost(on, options));
  if (errors.length > 0) return { verdict: "invalid", warnings, errors, tests };
  warnings.push(...(host?.warnings ?? []));
  const files: Input[] = [];
  for (const input of [inputs].flat()) files.push(...((await noting(() => filesOf(input))) ?? []));
  let stoppedBy;
  let started = 0;
  for (const file of files) {
    if ((stoppedBy = await searcher.limitReached())) break;
    started++;
    const test = await noting(() =>
      host
        ? runTestOn(file, host, options, searcher, warnings)
        : runTest(file, options, searcher, warnings),
    );
    if (test) tests.push(test);
    if (test) options.onTest?.(test);
  }
  const notRun = files.slice(started).map(nameOf);
  const report = { warnings, tests, ...(stoppedBy && { notRun }) };
  if (errors.length > 0) return { verdict: "invalid", errors, ...report };
  if (tests.some(({ failure, fault }) => failure ?? fault)) return { verdict: "fail", ...report };
  const limits = tests.flatMap((test) => test.limit ?? []);
  const limit = stoppedBy ?? limits.find((each) => each !== "buffer") ?? limits.at(0);
  return limit ? { verdict: "incomplete", limit, ...report } : { verdict: "pass", ...report };
}

const nameOf = (input: Input): string =>
  typeof input === "string" ? input : loadSource(input).name;

async function runTest(
  input: Input,
  options: ProgramOptions,
  searcher: Searcher,
  warnings: Diagnostic[],
): Promise<LitmusTest> {
  const began = performance.now();
  const checker = checkerFor(loadProgram(input), options, searcher);
  const { program, model } = checker;
  warnings.push(...defaultModelWarnings(checker, options), ...likelySlips(program));
  const { states, limit: cut, buffer } = await checker.finalStates(program.observed);
  const faulty = { ...program, final: undefined, forbidden: faultsOf(program) };
  const { execution, limit: later } =
    faulty.forbidden.length > 0 ? await checker.reach({}, faulty) : {};
  const limit = cut ?? later;
  if (!limit && states.length === 0) warnings.push(...noFinalState(program));
  const seconds = secondsSince(began);
  return {
    file: program.source.name,
    name: program.name,
    model: model.name,
    // A search that only fills a store buffer is complete for the bound that the result gives.
    ...observe(program, states, !limit || limit === "buffer"),
    fault: execution && witnessOf(faulty, model, execution, {}).witness,
    limit,
    buffer,
    seconds,
  };
}

async function runTestOn(
  input: Input,
  host: HostProtocol,
  { blocks, cold }: OnOptions,
  searcher: Searcher,
  warnings: Diagnostic[],
): Promise<LitmusTest> {
  const began = performance.now();
  const program = readProgram(loadProgram(input));
  warnings.push(...likelySlips(program));
  const [layout, wanted] = [readLayout(program, blocks), withFilter(program, program.observed)];
  const task = {
    program,
    layout,
    wanted,
    forbidden: faultsOf(program),
    warm: !cold,
    rereads: true,
  };
  const workload = workloadOf(task, host.abilities);
  const { states, on, fails, limit } = await outcomesOn(host, [workload], searcher);
  if (!limit && !fails && states[0].length === 0) warnings.push(...noFinalState(program));
  const trial = fails ? (await runTrial(host, task, searcher)).report : undefined;
  if (trial?.verdict === "pass") throw new Error("a protocol's failure does not come again");
  return {
    file: program.source.name,
    name: program.name,
    model: on.protocol,
    on,
    ...observe(program, states[0], !limit && !fails),
    failure: trial?.verdict === "fail" ? trial.failure : undefined,
    limit: trial?.verdict === "incomplete" ? trial.limit : limit,
    seconds: secondsSince(began),
  };
}

type Observation = Omit<LitmusTest, "file" | "name" | "model" | "seconds">;

/** Of a search that is not complete, gives only what no further state could change. */
function observe(
  program: Program,
  finalStates: readonly FinalState[],
  isComplete: boolean,
): Observation {
  const { quantifier = "forall", proposition = TRUE, text = "true" } = program.final ?? {};
  const lines = new Map(
    finalStates
      .toSorted((a, b) => compareStates(program, a, b))
      .map((state) => {
        const valueOf = (cell: number): bigint => state.get(cell) as bigint;
        return [
          stateLine(program, program.observed, valueOf),
          evaluate(proposition, valueOf) !== 0n,
        ];
      }),
  );
  const positive = [...lines.values()].filter(Boolean).length;
  const negative = lines.size - positive;
  const observation = positive === 0 ? "Never" : negative === 0 ? "Always" : "Sometimes";
  const hasWitness = (quantifier === "forall" ? negative : positive) > 0;
  return {
    observation: isComplete || observation === "Sometimes" ? observation : undefined,
    states: [...lines.keys()],
    quantifier,
    proposition: text,
    holds: isComplete || hasWitness ? hasWitness === (quantifier === "exists") : undefined,
    positive,
    negative,
  };
}
