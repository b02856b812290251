// A process as its core sees it: an automaton whose states, the stops, each fix the control state
// and the live registers. So a chip needs only a table to run a program, or many programs at once.

import { outgoingEdges } from "../../program/graph.js";
import { cellsOf, liveRegisters, type Liveness } from "../../program/lower/liveness.js";
import { hurriedNodes } from "../../program/lower/private-steps.js";
import { variablesOf, type Edge, type Program } from "../../program/program.js";
import { figure, reject } from "../../source/diagnostic.js";
import { attemptsOf, effectOf, operationsOf } from "./requests.js";
import type { Abilities, Effect, Operation, CacheRequest, Values } from "./requests.js";

/**
 * The stops that ask nothing of the cache. A `hurried` choice is made before all else, since nobody
 * can tell when it is. All cores pass their `gate` together. At `warm`, a core chooses the next
 * block to bring into its cache before the program starts.
 */
export const PAUSES = ["choice", "hurried", "gate", "done", "trap", "warm"] as const;

export interface Stop {
  readonly kind: Operation | (typeof PAUSES)[number];
  /** Absent within the program itself. */
  readonly phase?: "warming" | "final";
  readonly node: number;
  /** The live registers, and the variables that have been loaded after the end. */
  readonly values: Values;
  readonly request?: CacheRequest;
  /**
   * The instruction that is being executed. Accesses after the program's end belong to no
   * instruction.
   */
  readonly edge?: Edge;
  readonly trap?: string;
  /** The possible next stops, unless they depend on the value that the cache returns. */
  moves: readonly StopTransition[];
  replies?: ReadonlyMap<bigint, StopTransition>;
}

export const isFinalLoad = ({ kind, phase }: Stop): boolean => kind === "Load" && phase === "final";

export interface StopTransition {
  readonly to: Stop;
  /** The instruction that it completes. */
  readonly edge?: Edge;
}

/** What the automata of one program share. */
export interface Brief {
  readonly program: Program;
  readonly chip: Abilities;
  /** By cell. */
  readonly possible: readonly ReadonlySet<bigint>[];
  /** The cells whose final values are wanted. */
  readonly wanted: readonly number[];
}

const MAX_STOPS = 20_000;
const OUT_OF_THIN_AIR =
  "on this protocol, this instruction writes a value that no order of the program's writes can produce";

export class Automaton {
  readonly stops: Stop[] = [];
  readonly live: Liveness;
  private readonly known = new Map<string, Stop>();
  private readonly unfinished: (() => void)[] = [];
  private readonly outgoing: readonly (readonly Edge[])[];
  private readonly operations: ReadonlyMap<Edge, readonly Operation[]>;
  private readonly hurried: ReadonlySet<number>;

  constructor(
    private readonly brief: Brief,
    private readonly process: number,
  ) {
    const { program, wanted, chip } = brief;
    const graph = program.processes[process];
    const own = wanted.filter((cell) => program.cells[cell].owner === process);
    this.live = liveRegisters(graph, own);
    this.outgoing = outgoingEdges(graph);
    this.operations = new Map(graph.edges.map((edge) => [edge, operationsOf(edge, chip)]));
    const named = program.forbidden.flatMap(({ at }) => at[process] ?? []);
    this.hurried = hurriedNodes(graph, new Set(named));
  }

  /** The first stop, with all that can follow it. */
  start(registers: Values): Stop {
    const first = this.at(0, registers);
    while (this.unfinished.length > 0) this.unfinished.pop()?.();
    return first;
  }

  private add(stop: Omit<Stop, "moves">, next?: () => Partial<Stop>): Stop {
    const added: Stop = { moves: [], ...stop };
    if (this.stops.push(added) > MAX_STOPS) {
      const { name, edges } = this.brief.program.processes[this.process];
      const message = `process ${name} has over ${figure(MAX_STOPS)} combinations of control state and register values, too many to run on a protocol`;
      reject((stop.edge ?? edges[0]).span, message);
    }
    if (next) this.unfinished.push(() => Object.assign(added, next()));
    return added;
  }

  private at(node: number, registers: Values): Stop {
    const values = new Map(
      cellsOf(this.live[node]).map((cell) => [cell, registers.get(cell) ?? 0n]),
    );
    const key = `${node} ${[...values.values()].join()}`;
    const isEnd = node === this.brief.program.processes[this.process].end;
    const stop = this.known.get(key) ?? (isEnd ? this.end(node, values) : this.fork(node, values));
    this.known.set(key, stop);
    return stop;
  }

  private fork(node: number, values: Values): Stop {
    const ways = this.outgoing[node].flatMap((edge) => this.ways(edge, values));
    const requests = ways.filter((way) => typeof way !== "function");
    if (ways.length === 1 && requests.length === 1) return requests[0];
    const isHurried = this.hurried.has(node) || requests.length === ways.length;
    return this.add({ kind: isHurried ? "hurried" : "choice", node, values }, () => ({
      moves: ways.map((way) => (typeof way === "function" ? way() : { to: way })),
    }));
  }

  /**
   * Each way to take an edge is either a stop that issues its access, or a transition that needs no
   * cache.
   */
  private ways(edge: Edge, values: Values): (Stop | (() => StopTransition))[] {
    const { program, possible } = this.brief;
    const { instruction, from: node } = edge;
    const operations = this.operations.get(edge) as readonly Operation[];
    const effectIf = (found?: bigint): Effect =>
      effectOf(program.cells, instruction, values, found);
    const move = (effect: Effect): StopTransition => this.move(edge, values, effect);
    const [variable] = variablesOf(instruction);
    if (operations.length === 0) return effectIf() ? [() => move(effectIf())] : [];
    if (variable === undefined) {
      return [this.chain(operations, { node, values, edge }, () => move(effectIf()))];
    }
    const replies = new Map([...possible[variable]].map((found) => [found, effectIf(found)]));
    return attemptsOf(operations[0], instruction, replies).flatMap<Stop | (() => StopTransition)>(
      (way) => {
        const { request } = way;
        const stop = { kind: request.operation, node, values, edge, request };
        if ("effect" in way && request.value === undefined) {
          return way.effect ? [() => move(way.effect)] : [];
        }
        // For a program without loops, the value analysis is bounded by the length of a run. A
        // reply that no run can give may therefore lead to a value that the analysis did not list.
        if (request.value !== undefined && !possible[variable].has(request.value)) {
          return request.expected === undefined ? [() => move({ trap: OUT_OF_THIN_AIR })] : [];
        }
        return this.add(stop, () =>
          "effect" in way
            ? { moves: [move(way.effect)] }
            : { replies: new Map([...way.replies].map(([found, each]) => [found, move(each)])) },
        );
      },
    );
  }

  private move(edge: Edge, values: Values, effect: Effect): StopTransition {
    if (!effect) return { to: this.at(edge.from, values) };
    if (effect.trap === undefined) return { to: this.at(edge.to, effect.registers), edge };
    return { to: this.add({ kind: "trap", node: edge.from, values, edge, trap: effect.trap }) };
  }

  /** Fences and gates, one after another. */
  private chain(
    [kind, ...rest]: readonly Stop["kind"][],
    place: Pick<Stop, "phase" | "node" | "values" | "edge">,
    last: () => StopTransition,
  ): Stop {
    return this.add({ kind, ...place }, () => ({
      moves: [rest.length > 0 ? { to: this.chain(rest, place, last) } : last()],
    }));
  }

  /**
   * Once all processes have ended, each core releases. Then the first core acquires, and loads the
   * variables.
   */
  private end(node: number, registers: Values): Stop {
    const { program, wanted, chip, possible } = this.brief;
    const variables = wanted.filter((cell) => program.cells[cell].owner === undefined);
    const load = ([variable, ...rest]: readonly number[], values: Values): Stop => {
      if (variable === undefined) return this.add({ kind: "done", node, values });
      const after = (found: bigint): Stop => load(rest, new Map(values).set(variable, found));
      return this.add(
        { kind: "Load", phase: "final", node, values, request: { operation: "Load", variable } },
        () => ({ replies: new Map([...possible[variable]].map((it) => [it, { to: after(it) }])) }),
      );
    };
    if (variables.length === 0) return load([], registers);
    const isReader = this.process === 0;
    const kinds: Stop["kind"][] = ["gate"];
    if (chip.fences.includes("Release")) kinds.push("Release", "gate");
    if (chip.fences.includes("Acquire") && isReader) kinds.push("Acquire");
    return this.chain(kinds, { phase: "final", node, values: registers }, () => ({
      to: load(isReader ? variables : [], registers),
    }));
  }
}
