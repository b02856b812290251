// Settles all states when ranks share them. A depth-first search would wait for a message at every
// step, so each state registers with a successor, whose rank tells it of the goals that this reaches.
// The first successor is enough for most states. Only the others register with all of theirs.

import type { Team } from "../../../host/ranks.js";
import { Following } from "../../../kernel/interface.js";
import { capacityFor, Rounds } from "../../ranks/rounds.js";
import type { Account } from "../../store/control.js";
import { claimBatches, type Expander } from "../../system/expander.js";
import { Numbers } from "../../system/numbers.js";
import type { Marks } from "./marks.js";

// An entry of a state's list of parents. `NEXT` is where the next entry ends, or 0.
const [ENTRY, PARENT, RANK, NEXT] = [3, 0, 1, 2];
/** A state, and goals that it reaches. */
const MESSAGE_BYTES = 8;

export class RankedSearch {
  private readonly entries: Numbers;
  /** States whose parents have yet to hear of their marks. */
  private readonly news: Numbers;

  /** `lists` has a 0 for each state, and will say where the first entry of its list ends. */
  constructor(
    private readonly expander: Expander,
    private readonly team: Team,
    private readonly lists: Uint32Array,
    account: Account,
  ) {
    this.entries = new Numbers(account);
    this.news = new Numbers(account);
  }

  /** The marks are worthless if any rank is halted or runs out of memory meanwhile. */
  *settle(marks: Marks): Generator<void, void> {
    this.lists.fill(0);
    this.entries.length = 0;
    for (const following of [Following.first, Following.all]) {
      yield* this.register(marks, following);
      this.spread(marks);
    }
    this.eachState((state) => marks.addStranded(state, marks.unsettled(state)));
  }

  private *register(marks: Marks, following: number): Generator<void, void> {
    const { expander, entries, lists } = this;
    const { kernel, shards, control } = expander;
    const segments = shards.map(({ count }, shard) => ({ shard, start: 0, end: count }));
    expander.onStored = (state, parent, rank) => {
      entries.push(parent);
      entries.push(rank);
      entries.push(lists[state]);
      lists[state] = entries.length;
    };
    control.startJob();
    for (const { shard, start, end } of claimBatches(segments, kernel.map.batchSize, control)) {
      shards[shard].read(start, end, kernel.bytes, kernel.map.inbox);
      for (let index = start; index < end && !control.isDiscarding; index++) {
        const [state, position] = [index * shards.length + shard, index - start];
        if (following === Following.first) {
          marks.addReached(state, marks.holdingAt(kernel, position));
        }
        if (marks.unsettled(state) !== 0) kernel.exports.follow(position, following, state);
      }
      yield;
    }
    expander.drain();
    expander.post?.finish();
    expander.onStored = undefined;
  }

  /** Passes the marks backwards along the registered edges, until no rank learns more. */
  private spread(marks: Marks): void {
    const { team, lists, news } = this;
    const { items } = this.entries;
    const learn = (state: number, goals: number): void => {
      if ((goals & ~marks.reached(state)) === 0) return;
      marks.addReached(state, goals);
      news.push(state);
    };
    const { send, rounds } = openMail(team, learn);
    const tellParents = (state: number): void => {
      const goals = marks.reached(state);
      for (let end = goals && lists[state]; end > 0; end = items[end - ENTRY + NEXT]) {
        const [parent, rank] = [items[end - ENTRY + PARENT], items[end - ENTRY + RANK]];
        if (rank === team.rank) learn(parent, goals);
        else send(rank, parent, goals);
      }
    };
    this.eachState(tellParents);
    do {
      while (news.length > 0) tellParents(news.pop());
    } while (rounds.trade(false));
  }

  private eachState(visit: (state: number) => void): void {
    const { shards } = this.expander;
    shards.forEach(({ count }, shard) => {
      for (let index = 0; index < count; index++) visit(index * shards.length + shard);
    });
  }
}

function openMail(
  team: Team,
  receive: (state: number, goals: number) => void,
): { send: (rank: number, state: number, goals: number) => void; rounds: Rounds } {
  const binBytes = MESSAGE_BYTES * capacityFor(team.size, MESSAGE_BYTES);
  const [bins, lengths] = [new Uint32Array((team.size * binBytes) / 4), new Int32Array(team.size)];
  const rounds = new Rounds(team, {
    bins: new Uint8Array(bins.buffer),
    lengths,
    receive({ buffer, byteOffset, length }) {
      const numbers = new Uint32Array(buffer, byteOffset, length / 4);
      for (let at = 0; at < numbers.length; at += 2) receive(numbers[at], numbers[at + 1]);
    },
  });
  const send = (rank: number, state: number, goals: number): void => {
    const at = (rank * binBytes + lengths[rank]) / 4;
    bins[at] = state;
    bins[at + 1] = goals;
    lengths[rank] += MESSAGE_BYTES;
    if (lengths[rank] === binBytes) rounds.trade(true);
  };
  return { send, rounds };
}
