// What the memory orders of litmus dialects mean, in terms of the three barriers.

import type { Action, Barrier, Instruction } from "../../program.js";
import type { Term } from "../../terms.js";

export type Order = "relaxed" | "acquire" | "release" | "acq_rel" | "seq_cst";

const AROUND: Readonly<Record<Order, { before?: Barrier; after?: Barrier }>> = {
  relaxed: {},
  acquire: { after: "llfence" },
  release: { before: "ssfence" },
  acq_rel: { before: "ssfence", after: "llfence" },
  seq_cst: { before: "fence", after: "fence" },
};

export const barrier = (kind: Barrier): Instruction => ({ kind: "barrier", barrier: kind });

export const barrierBefore = (order: Order): Barrier | undefined => AROUND[order].before;

export const barriersOf = (order: Order): Barrier[] => Object.values(AROUND[order]);

/** Whether the first order asks for nothing that the second does not give. */
export const isAtMost = (order: Order, other: Order): boolean =>
  other === "seq_cst" || barriersOf(order).every((kind) => barriersOf(other).includes(kind));

export function ordered(order: Order, ...instructions: Instruction[]): Instruction[] {
  const { before, after } = AROUND[order];
  return [
    ...(before ? [barrier(before)] : []),
    ...instructions,
    ...(after ? [barrier(after)] : []),
  ];
}

/** A fence of this order; none if it is relaxed. */
export const fenceOf = (order: Order): Instruction[] =>
  order === "seq_cst" ? [barrier("fence")] : ordered(order);

/** A read-modify-write, which acts at the LLC or on memory whatever its order. */
export const update = (order: Order, ...actions: Action[]): Instruction[] =>
  ordered(order, { kind: "atomic", mode: "sync", actions });

export const load = (variable: number, register: number): Action => ({
  kind: "read",
  mode: "plain",
  variable,
  register,
});

export const store = (variable: number, value: Term): Action => ({
  kind: "write",
  mode: "plain",
  variable,
  value,
});
