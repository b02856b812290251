// The fewest virtual networks. Assignments are searched in the order of their size, and each failure
// rules out all the others that would fail in the same way.

import { checkSubject } from "../check/check.js";
import { orInvalid } from "../check/invalid.js";
import { secondsSince, type Limits } from "../check/limits.js";
import { DEADLOCK } from "../check/subject.js";
import { joinLastTwo, nextAssignment } from "../protocol/assign/assignments.js";
import type { Assignment, Nogood } from "../protocol/assign/assignments.js";
import { nogoodOf } from "../protocol/assign/nogoods.js";
import type { Rewiring } from "../protocol/lower/build-chip.js";
import type { Protocol } from "../protocol/lower/protocol.js";
import { configurationOf } from "../protocol/present/result.js";
import { coversInRows } from "../protocol/spec/table.js";
import type { NetworksResult, Refutation } from "../result/networks.js";
import type { CheckedResult, Conclusion } from "../result/result.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import type { Source } from "../source/source.js";
import { loadModel, loadProtocol } from "./inputs/models.js";
import type { Input } from "./inputs/source.js";
import type { ModelOptions } from "./languages/options.js";
import { loweredProtocol } from "./languages/protocol.js";

export interface NetworksOptions
  extends Limits, Pick<ModelOptions, "define" | "config" | "symmetry" | "skip"> {
  /** The messages that each queue holds. By default, the least `depth` that the protocol declares. */
  readonly depth?: number;
  /** By default `fifo`. */
  readonly order?: Rewiring["order"];
}

interface Trial {
  readonly assignment: Assignment;
  readonly result: CheckedResult;
}

/** Bad input is a result too. */
export const networks = (input: Input, options: NetworksOptions = {}): Promise<NetworksResult> =>
  orInvalid(async (warnings) => {
    const began = performance.now();
    const source = loadModel(input);
    loadProtocol(source, "'networks' needs a protocol; a Murphi model has no kinds of message");
    const { protocol } = loweredProtocol(source, options);
    warnings.push(...protocol.warnings);
    demandDeadlock(protocol);
    const depth = options.depth ?? leastDepth(protocol);
    const skip = [...(options.skip ?? []), ...unchecked(protocol)];
    const finder = new Finder(source, { ...options, skip, depth }, began);
    const { assignment, result, atLeast } = await finder.fewest(declaredAssignment(protocol));
    const isFound = result.verdict === "pass";
    const oneFewer = isFound && assignment.length > 1 && (await finder.oneFewer(assignment));
    const { networks: declared } = protocol.spec;
    return {
      ...conclusionOf(result),
      file: source.name,
      warnings,
      configuration: configurationOf(protocol),
      order: options.order ?? "fifo",
      queueDepth: depth ?? null,
      buses: [...declared.keys()].filter((name) => declared.get(name)?.discipline === "atomic"),
      skipped: [...new Set([...protocol.obligations.skipped, ...responses(protocol)])],
      networks: isFound ? assignment.length : null,
      atLeast,
      assignment,
      states: result.states,
      ...(oneFewer && { oneFewer }),
      searches: finder.trials.size,
      resources: { seconds: secondsSince(began) },
    };
  });

function demandDeadlock({ obligations, spec }: Protocol): void {
  if (obligations.isChecked(DEADLOCK) && !obligations.waived.has(DEADLOCK)) return;
  const message = "'networks' looks for deadlocks, so 'deadlock' cannot be skipped or waived";
  throw new InputError(unplaced(message, spec.name.source.name));
}

function leastDepth({ chip }: Protocol): number | undefined {
  const depths = chip.queues.flatMap(({ depth }) => depth ?? []);
  return depths.length > 0 ? Math.min(...depths) : undefined;
}

/** Without the broadcasts, and without the kinds that no controller takes. */
function declaredAssignment({ spec, chip }: Protocol): Assignment {
  const queued = new Set(chip.queues.flatMap(({ bus, messageNames }) => (bus ? [] : messageNames)));
  return [...spec.networks.keys()]
    .map((name) => [...queued].filter((kind) => spec.messages.get(kind)?.network.text === name))
    .filter(({ length }) => length > 0);
}

/** Their fairness is stated for the protocol's own networks. */
const responses = ({ spec }: Protocol): string[] =>
  [...spec.properties].flatMap(([name, { kind }]) =>
    kind === "claim" || kind === "liveness" ? [name] : [],
  );

/** A queue may rule out the race that a cover or a waiver asks for, and that is no failure. */
function unchecked(protocol: Protocol): string[] {
  const { spec, obligations } = protocol;
  const covers = [...spec.properties.values(), ...coversInRows(spec)]
    .filter(({ kind }) => kind === "cover")
    .map(({ name }) => name.text);
  return [...covers, ...obligations.waived.keys(), ...responses(protocol)];
}

function conclusionOf(result: CheckedResult): Conclusion {
  if (result.verdict === "pass") return { verdict: "pass" };
  return result.verdict === "fail"
    ? { verdict: "fail", failure: result.failure }
    : { verdict: "incomplete", limit: result.limit };
}

class Finder {
  readonly trials = new Map<string, Trial>();
  private readonly nogoods: Nogood[] = [];

  constructor(
    private readonly source: Source,
    private readonly options: NetworksOptions,
    private readonly began: number,
  ) {}

  /** The first trial that does not fail, or the last one if all do. */
  async fewest(declared: Assignment): Promise<Trial & { atLeast: number }> {
    const kinds = declared.flat().length;
    let atLeast = Math.min(1, kinds);
    let trial = await this.search(nextAssignment(declared, atLeast, []) as Assignment);
    while (trial.result.verdict === "fail" && atLeast <= kinds) {
      const assignment = nextAssignment(declared, atLeast, this.nogoods);
      if (assignment) trial = await this.search(assignment);
      else atLeast++;
    }
    return { ...trial, atLeast };
  }

  /** Gives nothing if a limit ends the search. The number stands without it. */
  async oneFewer(fewest: Assignment): Promise<Refutation | undefined> {
    const joined = joinLastTwo(fewest);
    const { assignment, result } = this.trials.get(keyOf(joined)) ?? (await this.search(joined));
    if (result.verdict === "pass") throw new Error("an assignment that was ruled out passes");
    return result.verdict === "fail" ? { assignment, failure: result.failure } : undefined;
  }

  private async search(assignment: Assignment): Promise<Trial> {
    const { source, options, began } = this;
    const { depth, order = "fifo" } = options;
    const rewiring = { assignment, order, depth };
    const { subject, protocol } = loweredProtocol(source, options, { rewiring });
    const { confirmed, ...checked } = await checkSubject(subject, options, [], began);
    let result = subject.present?.(checked as CheckedResult, confirmed) ?? checked;
    if (result.verdict === "fail" && result.failure.name === "network-overflow") {
      result = { ...result, verdict: "incomplete", limit: "buffer" };
    } else if (result.verdict === "fail") {
      this.nogoods.push(nogoodOf({ protocol, assignment, depth }, confirmed));
    }
    const trial = { assignment, result };
    this.trials.set(keyOf(assignment), trial);
    return trial;
  }
}

const keyOf = (assignment: Assignment): string =>
  JSON.stringify(assignment.map((kinds) => kinds.toSorted()).sort());
