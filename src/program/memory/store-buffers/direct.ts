// Store buffers for the direct search: exact up to a bound, or as a finite summary of any length.
//
// A buffer is a sequence of groups of writes. No write leaves before the groups ahead of it are
// empty, and within a group each variable has a queue of its own. A store-store fence closes a group,
// and so does every write where their order is kept. The summary comes from `queue.ts`, which is
// applied to the queue of each variable and to the sequence of groups. As in the abstraction of
// Kuperstein, Vechev and Yahav, the newest write to each variable is kept exactly.

import type { BufferView, CodedValue, Commit, DirectRules } from "../../direct/rules.js";
import type { Barrier, Mode } from "../../program.js";
import {
  dequeue,
  EMPTY_QUEUE,
  enqueue,
  isEmptyQueue,
  possibleItems,
  sureItems,
  type Queue,
} from "./queue.js";

/** Sorted by variable. No queue is empty. */
type Group = readonly (readonly [variable: number, codes: Queue])[];

interface Buffer {
  /** The oldest closed group. It is empty only if there is none. */
  readonly oldest: Group;
  /** The numbers of the other closed groups. */
  readonly middle: Queue;
  readonly open: Group;
  readonly newest: readonly CodedValue[];
  /** The number of writes, which a summary leaves at 0. */
  readonly length: number;
}

/** Sets or removes the entry of a variable, in a list that is sorted by variable. */
function withEntry<Value>(
  entries: readonly (readonly [number, Value])[],
  variable: number,
  value?: Value,
): (readonly [number, Value])[] {
  const others = entries.filter(([x]) => x !== variable);
  if (value === undefined) return others;
  return [...others, [variable, value] as const].sort((a, b) => a[0] - b[0]);
}

export class DirectBuffers implements DirectRules<Buffer> {
  readonly empty: Buffer = { oldest: [], middle: EMPTY_QUEUE, open: [], newest: [], length: 0 };
  private readonly bound: number;
  private readonly window: number;
  /** What a write adds to the length. */
  private readonly weight: number;
  private readonly groups: Group[] = [];
  private readonly numbers = new Map<string, number>();

  constructor(
    view: BufferView,
    private readonly model: { readonly keepsOrder: boolean },
  ) {
    [this.bound, this.window, this.weight] =
      "bound" in view ? [view.bound, Infinity, 1] : [Infinity, view.window, 0];
  }

  newest({ newest }: Buffer): readonly CodedValue[] {
    return newest;
  }

  write(buffer: Buffer, [variable, code]: CodedValue): Buffer | undefined {
    if (buffer.length === this.bound) return undefined;
    const codes = buffer.open.find(([x]) => x === variable)?.[1] ?? EMPTY_QUEUE;
    const longer = {
      ...buffer,
      open: withEntry(buffer.open, variable, enqueue(codes, code, this.window)),
      newest: withEntry(buffer.newest, variable, code),
      length: buffer.length + this.weight,
    };
    return this.model.keepsOrder ? this.closed(longer) : longer;
  }

  barrier(buffer: Buffer, barrier: Barrier): Buffer | undefined {
    if (barrier === "ssfence") return this.closed(buffer);
    return buffer.newest.length === 0 ? buffer : undefined;
  }

  mayBypass({ oldest, open }: Buffer, variables: readonly number[], mode: Mode): boolean {
    return mode !== "locked" && oldest.length === 0 && !open.some(([x]) => variables.includes(x));
  }

  commits(buffer: Buffer): Commit<Buffer>[] {
    const group = buffer.oldest.length > 0 ? buffer.oldest : buffer.open;
    return group.flatMap(([variable, codes]) => {
      const write = [variable, codes.front[0]] as const;
      return dequeue(codes)
        .map((rest) => withEntry(group, variable, isEmptyQueue(rest) ? undefined : rest))
        .flatMap((left) => this.withFirstGroup(buffer, left))
        .flatMap((rest) => this.afterLeaving(rest, write))
        .map((own) => ({ write, pending: { oldest: variable }, own }));
    });
  }

  private closed(buffer: Buffer): Buffer {
    const { oldest, middle, open } = buffer;
    if (open.length === 0) return buffer;
    if (oldest.length === 0) return { ...buffer, oldest: open, open: [] };
    const text = JSON.stringify(open);
    const number = this.numbers.get(text) ?? this.groups.push(open) - 1;
    this.numbers.set(text, number);
    return { ...buffer, middle: enqueue(middle, number, this.window), open: [] };
  }

  /** Replaces the group that writes leave from. If that is now empty, the next one moves up. */
  private withFirstGroup(buffer: Buffer, left: Group): Buffer[] {
    const { oldest, middle } = buffer;
    if (oldest.length === 0) return [{ ...buffer, open: left }];
    if (left.length > 0 || isEmptyQueue(middle)) return [{ ...buffer, oldest: left }];
    const next = this.groups[middle.front[0]];
    return dequeue(middle).map((rest) => ({ ...buffer, oldest: next, middle: rest }));
  }

  /** A summary may leave open whether the write that has left was the last to its variable. */
  private afterLeaving(buffer: Buffer, [variable, code]: CodedValue): Buffer[] {
    const { oldest, middle, open, newest } = buffer;
    const variablesIn = (numbers: readonly number[]): number[] =>
      [oldest, open, ...numbers.map((number) => this.groups[number])].flat().map(([x]) => x);
    const [sure, possible] = [variablesIn(sureItems(middle)), variablesIn(possibleItems(middle))];
    const mayBeLast = newest.some(([x, last]) => x === variable && last === code);
    return (mayBeLast ? [withEntry(newest, variable), newest] : [newest])
      .filter((writes) => writes.every(([x]) => possible.includes(x)))
      .filter((writes) => sure.every((x) => writes.some(([written]) => written === x)))
      .map((writes) => ({ ...buffer, newest: writes, length: buffer.length - this.weight }));
  }
}
