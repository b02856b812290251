// The primitives of C11 and of the Linux kernel, by name.

import type { Barrier } from "../../program.js";
import type { Operator } from "../../terms.js";
import type { Order } from "./orders.js";

type Form =
  | { kind: "load" | "store"; takesPlace?: boolean }
  | { kind: "barrier"; barrier?: Barrier }
  | { kind: "fence" | "exchange" | "cmpxchg" | "lock" | "unlock" }
  /** C11's, which takes a pointer to the expected value and says whether it succeeded. */
  | { kind: "compare"; isWeak: boolean }
  /** `pointer` is the position of that argument; the operand is the other one, or 1. */
  | { kind: "modify"; operator: Operator; gives: "old" | "new" | "zero"; pointer: number };

export type Primitive = Form & {
  /** Without the memory orders. */
  readonly arguments: number;
  /** `explicit`: the next argument gives it. */
  readonly order: Order | "explicit";
  readonly isScOnly?: boolean;
};

const relaxed = (form: Form, count: number): Primitive => ({
  ...form,
  arguments: count,
  order: "relaxed",
});

const SC_ONLY_BARRIERS =
  `rcu_read_lock rcu_read_unlock smp_mb__before_atomic smp_mb__after_atomic smp_mb__after_spinlock
  smp_mb__after_unlock_lock smp_read_barrier_depends`.split(/\s+/);

const NAMED: ReadonlyMap<string, Primitive> = new Map<string, Primitive>([
  ["READ_ONCE", relaxed({ kind: "load", takesPlace: true }, 1)],
  ["WRITE_ONCE", relaxed({ kind: "store", takesPlace: true }, 2)],
  ["atomic_read", relaxed({ kind: "load" }, 1)],
  ["atomic_set", relaxed({ kind: "store" }, 2)],
  ["smp_load_acquire", { kind: "load", arguments: 1, order: "acquire" }],
  ["atomic_read_acquire", { kind: "load", arguments: 1, order: "acquire" }],
  ["smp_store_release", { kind: "store", arguments: 2, order: "release" }],
  ["atomic_set_release", { kind: "store", arguments: 2, order: "release" }],
  ["smp_mb", relaxed({ kind: "barrier", barrier: "fence" }, 0)],
  ["smp_wmb", relaxed({ kind: "barrier", barrier: "ssfence" }, 0)],
  ["smp_rmb", relaxed({ kind: "barrier", barrier: "llfence" }, 0)],
  ["atomic_thread_fence", { kind: "fence", arguments: 0, order: "explicit" }],
  ["spin_lock", { ...relaxed({ kind: "lock" }, 1), isScOnly: true }],
  ["spin_unlock", { ...relaxed({ kind: "unlock" }, 1), isScOnly: true }],
  ["rcu_dereference", { ...relaxed({ kind: "load", takesPlace: true }, 1), isScOnly: true }],
  ["rcu_assign_pointer", { ...relaxed({ kind: "store", takesPlace: true }, 2), isScOnly: true }],
  ["smp_store_mb", { ...relaxed({ kind: "store", takesPlace: true }, 2), isScOnly: true }],
  ...["barrier", "cpu_relax"].map((name) => [name, relaxed({ kind: "barrier" }, 0)] as const),
  ...SC_ONLY_BARRIERS.map(
    (name) => [name, { ...relaxed({ kind: "barrier" }, 0), isScOnly: true }] as const,
  ),
]);

export const PRIMITIVE_NAMES = [
  ...NAMED.keys(),
  "atomic_load_explicit",
  "atomic_store_explicit",
  "xchg",
  "cmpxchg",
];

const OPERATORS: Readonly<Record<string, Operator>> = {
  add: "+",
  inc: "+",
  sub: "-",
  dec: "-",
  and: "&",
  or: "|",
  xor: "^",
};

/** Both families have an `atomic_fetch_add`. `isPointerFirst` tells C11's from the kernel's. */
export function primitiveNamed(name: string, isPointerFirst: boolean): Primitive | undefined {
  const isKernels =
    /^atomic_fetch_[a-z]+$/.test(name) && !name.endsWith("_explicit") && !isPointerFirst;
  return NAMED.get(name) ?? (isKernels ? undefined : ofC11(name)) ?? ofKernel(name);
}

function ofC11(name: string): Primitive | undefined {
  const [, stem, operation, strength, explicit] =
    /^atomic_(load|store|exchange|fetch_(add|sub|and|or|xor)|compare_exchange_(strong|weak))(_explicit)?$/.exec(
      name,
    ) ?? [];
  const order = explicit ? "explicit" : "seq_cst";
  if (operation) {
    return {
      kind: "modify",
      operator: OPERATORS[operation],
      gives: "old",
      pointer: 0,
      arguments: 2,
      order,
    };
  }
  if (strength) return { kind: "compare", isWeak: strength === "weak", arguments: 3, order };
  const kind = stem as "load" | "store" | "exchange" | undefined;
  return kind && { kind, arguments: kind === "load" ? 1 : 2, order };
}

/** An update that gives a value is fully ordered unless its name says otherwise; the others are relaxed. */
function ofKernel(name: string): Primitive | undefined {
  const [, stem = "", suffix] = /^(.*?)(?:_(relaxed|acquire|release))?$/.exec(name) ?? [];
  const order = (suffix ?? "seq_cst") as Order;
  if (/^(atomic_)?xchg$/.test(stem)) return { kind: "exchange", arguments: 2, order };
  if (/^(atomic_)?cmpxchg$/.test(stem)) return { kind: "cmpxchg", arguments: 3, order };
  const [, fetch, operation, result] =
    /^atomic_(fetch_)?(add|sub|and|or|xor|inc|dec)(_return|_and_test)?$/.exec(stem) ?? [];
  if (!operation) return undefined;
  const pointer = operation === "inc" || operation === "dec" ? 0 : 1;
  const gives = fetch ? "old" : result === "_and_test" ? "zero" : "new";
  return {
    kind: "modify",
    operator: OPERATORS[operation],
    gives,
    pointer,
    arguments: pointer + 1,
    order: fetch || result ? order : "relaxed",
  };
}
