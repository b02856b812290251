// One process with its registers folded into its control states. It is built as a search reaches
// it, so an edge that is never enabled costs nothing, and no instruction is evaluated twice on the
// same values.

import { edgesByNode } from "../graph.js";
import { cellSet, cellsOf, EVERY_CELL, hasCell, solver, type Liveness } from "../lower/liveness.js";
import { hurriedNodes, withReads } from "../lower/private-steps.js";
import {
  variablesOf,
  type Barrier,
  type Mode,
  type ProgramCell,
  type Instruction,
  type Process,
} from "../program.js";
import { attempt, Blocked, NoResult, perform } from "../run/perform.js";
import { evaluate } from "../terms.js";
import { MAX_CODES, TooHard, type ValueCodes } from "./values.js";

/** A node, and the values of the registers that are live there. */
export interface Station {
  readonly id: number;
  readonly node: number;
  /** By cell; all the others are 0. */
  readonly registers: readonly bigint[];
  readonly isHurried: boolean;
  /** Whether a forbidden state names its node. */
  readonly isNamed: boolean;
  /** By variable: whether the process may still write it. */
  readonly mayWrite: readonly boolean[];
  /** By variable: whether a clean copy may still be read. */
  readonly mayRead: readonly boolean[];
  exits: readonly Exit[] | undefined;
}

/** An edge from a station. */
export interface Exit {
  readonly from: Station;
  readonly edge: number;
  readonly instruction: Instruction;
  /** Parts of the instruction, which are quicker to read here since all exits have one shape. */
  readonly kind: Instruction["kind"];
  readonly mode: Mode;
  readonly barrier: Barrier | undefined;
  readonly reads: readonly number[];
  /** The variables that it reads or writes. */
  readonly touches: readonly number[];
  /** By the codes that it reads, as the digits of one number. Null if it blocks on them. */
  readonly arrivals: (Arrival | null | undefined)[];
}

/** An edge, and the value that it reads. */
interface Move {
  readonly edge: number;
  readonly value?: bigint;
}

export interface Arrival {
  /** The edge, and the local steps that were bound to follow it. */
  readonly moves: readonly Move[];
  readonly to: Station;
  readonly writes: readonly { readonly variable: number; readonly code: number }[];
  /** The variables whose clean copies are of no more use. */
  readonly lost: readonly number[];
}

type StationStep = Pick<Arrival, "to" | "writes"> & { readonly move: Move };

/** What is the same for a process whatever its fences. */
export interface ProcessRole {
  readonly cells: readonly ProgramCell[];
  readonly codes: ValueCodes;
  /** The nodes that forbidden states name. */
  readonly named: ReadonlySet<number>;
  readonly joinsSteps: boolean;
  readonly hurriesReads: boolean;
}

/** With more reads than this, the combined code would not be an exact integer. */
const MAX_READS = 5;
/** A station takes far more memory than a state, and pays only if many states share it. */
const MAX_STATIONS = 50_000;

const laterWrites = solver((instruction) => ({
  uses: cellSet(variablesOf(instruction, "write")),
  keeps: EVERY_CELL,
}));

export class StationGraph {
  readonly stations: Station[] = [];
  private readonly byKey = new Map<string, Station>();
  private readonly outgoing: readonly number[][];
  private readonly hurried: ReadonlySet<number>;
  private readonly copies: Liveness;
  private readonly written?: Liveness;
  private readonly flags = new Map<bigint, boolean[]>();

  /** The graph has been through the memory model's `interpret`. */
  constructor(
    private readonly role: ProcessRole,
    private readonly graph: Process,
    readonly live: { readonly registers: Liveness; readonly copies?: Liveness },
  ) {
    this.outgoing = edgesByNode(graph, "from");
    const hurried = hurriedNodes(graph, role.named);
    this.hurried = role.hurriesReads ? withReads(graph, role.named, hurried) : hurried;
    this.copies = live.copies ?? this.outgoing.map(() => 0n);
    this.written = role.hurriesReads ? laterWrites(graph) : undefined;
  }

  /** `values` is by cell. */
  stationAt(node: number, values: readonly bigint[]): Station {
    const live = cellsOf(this.live.registers[node]);
    const key = live.reduce((text, cell) => `${text} ${values[cell]}`, String(node));
    let station = this.byKey.get(key);
    if (station) return station;
    if (this.stations.length === MAX_STATIONS) throw new TooHard();
    const registers = values.map(() => 0n);
    for (const cell of live) registers[cell] = values[cell];
    station = {
      id: this.stations.length,
      node,
      registers,
      isHurried: this.hurried.has(node),
      isNamed: this.role.named.has(node),
      mayWrite: this.flagsOf(this.written?.[node] ?? EVERY_CELL),
      mayRead: this.flagsOf(this.copies[node]),
      exits: undefined,
    };
    this.stations.push(station);
    this.byKey.set(key, station);
    return station;
  }

  /** The exits of a station whose guards hold. */
  exitsOf(from: Station): readonly Exit[] {
    return (from.exits ??= this.findExits(from));
  }

  /** `seen` has the code of each of the exit's `reads`, the first as its lowest digit. */
  arrival(exit: Exit, seen: number): Arrival | null {
    let arrival = exit.arrivals[seen];
    if (arrival === undefined) {
      const first = this.follow(exit, seen);
      arrival = first && this.onward(exit.from, first);
      exit.arrivals[seen] = arrival;
    }
    return arrival;
  }

  /** A private step with no alternative comes next in every run, so the state before it is skipped. */
  private onward(from: Station, { move, to, writes }: StationStep): Arrival {
    const moves = [move];
    while (this.role.joinsSteps && to.isHurried && to.node !== this.graph.end) {
      const exits = this.exitsOf(to);
      const step =
        exits.length === 1 && exits[0].instruction.kind === "local" && this.follow(exits[0], 0);
      if (!step) break;
      moves.push(step.move);
      to = step.to;
    }
    return { moves, to, writes, lost: cellsOf(this.copies[from.node] & ~this.copies[to.node]) };
  }

  private findExits(from: Station): Exit[] {
    const exits: Exit[] = [];
    const valueOf = (cell: number): bigint => from.registers[cell];
    for (const edge of this.outgoing[from.node]) {
      const { instruction } = this.graph.edges[edge];
      if (instruction.kind === "local" && evaluate(instruction.guard, valueOf) === 0n) continue;
      const touches = variablesOf(instruction);
      const reads = variablesOf(instruction, "read");
      if (instruction.kind === "trap" || reads.length > MAX_READS) throw new TooHard();
      const { kind } = instruction;
      const mode = "mode" in instruction ? instruction.mode : "plain";
      const barrier = kind === "barrier" ? instruction.barrier : undefined;
      exits.push({ from, edge, instruction, kind, mode, barrier, reads, touches, arrivals: [] });
    }
    return exits;
  }

  private follow({ from, edge, instruction, reads }: Exit, seen: number): StationStep | null {
    const { cells, codes } = this.role;
    const load = ({ variable }: { variable: number }): bigint => {
      const digit = Math.floor(seen / MAX_CODES ** reads.indexOf(variable)) % MAX_CODES;
      return codes.valueOf(variable, digit);
    };
    const values = from.registers.slice();
    const written = attempt(() => perform(cells, instruction, values, load));
    if (written instanceof Blocked) {
      if (written instanceof NoResult) throw new TooHard();
      return null;
    }
    const { to } = this.graph.edges[edge];
    const writes: Arrival["writes"][number][] = [];
    written.forEach((value, variable) =>
      writes.push({ variable, code: codes.codeOf(variable, value) }),
    );
    return {
      move: { edge, value: instruction.kind === "read" ? load(instruction) : undefined },
      to: this.stationAt(to, values),
      writes,
    };
  }

  private flagsOf(set: bigint): boolean[] {
    const flags = this.flags.get(set) ?? this.role.cells.map((_, cell) => hasCell(set, cell));
    this.flags.set(set, flags);
    return flags;
  }
}
