// Which rows are bad. With like threads, a row stands for all their orders, and is bad if one is.

import type { Forbidden, Program } from "../program.js";
import { badFinal, badStates, type Specification } from "../specification.js";
import { cellsIn, evaluate, type Term } from "../terms.js";
import { seatings, type Likeness } from "./like-threads.js";
import type { RowMachine } from "./row-machine.js";
import { TooHard, type ValueCodes } from "./values.js";

export interface BadRow {
  /** By process: where in the row it must sit for the state to be bad. */
  readonly seats: readonly number[];
  readonly forbidden?: Forbidden;
}

export class Goals {
  readonly forbidden: readonly Forbidden[];
  readonly badFinal?: Term;
  /** The cells that final states are judged by. */
  readonly observed: readonly number[];
  private readonly isAnyStateForbidden: boolean;

  constructor(
    private readonly program: Program,
    specification: Specification,
    private readonly codes: ValueCodes,
  ) {
    this.forbidden = badStates(program, specification);
    this.badFinal = badFinal(program, specification);
    this.observed = this.badFinal ? cellsIn(this.badFinal) : [];
    this.isAnyStateForbidden = this.forbidden.some(({ at }) =>
      at.every((node) => node === undefined),
    );
  }

  forbiddenIn(machine: RowMachine): BadRow | undefined {
    let mayBe = this.isAnyStateForbidden;
    for (let p = 0; p < machine.space.graphs.length; p++) mayBe ||= machine.stationOf(p).isNamed;
    for (let at = 0; mayBe && at < this.forbidden.length; at++) {
      const forbidden = this.forbidden[at];
      const seats = isEachPlaceTaken(machine, forbidden) && seatsFor(machine, forbidden);
      if (seats) return { seats, forbidden };
    }
    return undefined;
  }

  isFinal(machine: RowMachine): boolean {
    const { processes } = this.program;
    for (let p = 0; p < processes.length; p++) {
      if (machine.stationOf(p).node !== processes[p].end) return false;
    }
    return machine.isSettled();
  }

  /** For a final state. */
  badFinalIn(machine: RowMachine, likeness: readonly Likeness[]): BadRow | undefined {
    const { cells } = this.program;
    const { graphs } = machine.space;
    const shown = new Set(this.observed.map((cell) => graphs[cells[cell].owner ?? -1]));
    for (const seats of seatings(graphs.map((graph, p) => (shown.has(graph) ? graph : p)))) {
      const result = evaluate(this.badFinal as Term, (cell) => {
        const { owner } = cells[cell];
        if (owner === undefined) return this.codes.valueOf(cell, machine.sharedCode(cell));
        const { leader, registers } = likeness[owner];
        const own = likeness[leader].registers[registers.indexOf(cell)];
        return machine.stationOf(seats[owner]).registers[own];
      });
      if (result === undefined) throw new TooHard();
      if (result !== 0n) return { seats };
    }
    return undefined;
  }
}

/** A quick test that allocates nothing. It lets one thread stand in for several like ones. */
function isEachPlaceTaken(machine: RowMachine, { at }: Forbidden): boolean {
  const { graphs } = machine.space;
  for (let p = 0; p < at.length; p++) {
    let isTaken = at[p] === undefined;
    for (let seat = 0; seat < graphs.length && !isTaken; seat++) {
      isTaken = graphs[seat] === graphs[p] && machine.stationOf(seat).node === at[p];
    }
    if (!isTaken) return false;
  }
  return true;
}

function seatsFor(machine: RowMachine, { at }: Forbidden): number[] | undefined {
  const { graphs } = machine.space;
  const seats = graphs.map(() => -1);
  const seat = (p: number): number =>
    (seats[p] = graphs.findIndex(
      (graph, q) =>
        graph === graphs[p] &&
        !seats.includes(q) &&
        (at[p] === undefined || at[p] === machine.stationOf(q).node),
    ));
  for (const p of graphs.keys()) if (at[p] !== undefined && seat(p) < 0) return undefined;
  for (const p of graphs.keys()) if (at[p] === undefined) seat(p);
  return seats;
}
