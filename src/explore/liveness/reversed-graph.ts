// A goal must stay reachable from every state: search backwards from where it holds.

import { type Team } from "../../host/ranks.js";
import { capacityFor, Rounds } from "../ranks/rounds.js";
import { sum } from "../ranks/team.js";
import { eachPair } from "../system/pairs.js";

/** For each of this rank's states, its parents. */
export class ReversedGraph {
  private readonly firsts: Uint32Array;
  private readonly parents: Uint32Array;
  /** The rank of each parent, if there are several. */
  private readonly owners?: Uint16Array;
  private readonly queue: Uint32Array;
  private readonly marks: Uint8Array;
  private count = 0;

  /** Edges are numbered in 32 bits. */
  static canHold(edges: readonly (readonly Uint32Array[])[]): boolean {
    return sum(edges.flat().map(({ length }) => length / 2)) < 2 ** 32;
  }

  /** `edges` are pairs of a state below `size` and a parent of it, by the parent's rank. */
  constructor(
    size: number,
    edges: readonly (readonly Uint32Array[])[],
    private readonly team: Team,
  ) {
    const firsts = new Uint32Array(size + 1);
    for (const chunks of edges) eachPair(chunks, (state) => firsts[state]++);
    for (let state = 1; state <= size; state++) firsts[state] += firsts[state - 1];
    const parents = new Uint32Array(firsts[size]);
    const owners = team.size > 1 ? new Uint16Array(parents.length) : undefined;
    edges.forEach((chunks, rank) =>
      eachPair(chunks, (state, parent) => {
        parents[--firsts[state]] = parent;
        if (owners) owners[firsts[state]] = rank;
      }),
    );
    this.firsts = firsts;
    this.parents = parents;
    this.owners = owners;
    this.queue = new Uint32Array(size);
    this.marks = new Uint8Array(size);
  }

  /**
   * Marks the states from which `goal` can be reached, until the next call. `goals` are pairs of a
   * goal and a state in which it holds.
   */
  reaching(goal: number, goals: readonly Uint32Array[]): { marks: Uint8Array; count: number } {
    this.count = 0;
    this.marks.fill(0);
    eachPair(goals, (each, state) => each === goal && this.mark(state));
    if (this.owners) this.spreadOverRanks(this.owners);
    else this.spread();
    return { marks: this.marks, count: this.count };
  }

  private mark(state: number): void {
    if (this.marks[state] === 0) this.queue[this.count++] = state;
    this.marks[state] = 1;
  }

  private spread(): void {
    const { firsts, parents, queue } = this;
    for (let next = 0; next < this.count; next++) {
      const state = queue[next];
      for (let edge = firsts[state]; edge < firsts[state + 1]; edge++) this.mark(parents[edge]);
    }
  }

  private spreadOverRanks(owners: Uint16Array): void {
    const { firsts, parents, queue, team } = this;
    const capacity = capacityFor(team.size, 4);
    const [bins, lengths] = [new Uint32Array(team.size * capacity), new Int32Array(team.size)];
    const rounds = new Rounds(team, {
      bins: new Uint8Array(bins.buffer),
      lengths,
      receive: ({ buffer, byteOffset, length }) =>
        new Uint32Array(buffer, byteOffset, length / 4).forEach((state) => this.mark(state)),
    });
    const send = (parent: number, owner: number): void => {
      bins[owner * capacity + lengths[owner] / 4] = parent;
      lengths[owner] += 4;
      if (lengths[owner] === 4 * capacity) rounds.trade(true);
    };
    let next = 0;
    do {
      for (; next < this.count; next++) {
        for (let edge = firsts[queue[next]]; edge < firsts[queue[next] + 1]; edge++) {
          if (owners[edge] === team.rank) this.mark(parents[edge]);
          else send(parents[edge], owners[edge]);
        }
      }
    } while (rounds.trade(false));
  }
}
