// The primitives of C11, of gcc and of the Linux kernel, by name.

import type { Barrier } from "../../program.js";
import type { Operator } from "../../terms.js";
import type { Order } from "./orders.js";
import type { RcuOperation } from "./rcu.js";

export type Family = "c11" | "gcc" | "kernel";

/** In the order of their values. */
export const ORDERS = ["relaxed", "consume", "acquire", "release", "acq_rel", "seq_cst"] as const;
export const ORDER_NAMES = [
  ORDERS.map((order) => `memory_order_${order}`),
  ORDERS.map((order) => `__ATOMIC_${order.toUpperCase()}`),
];

type Form =
  /** With no operand, a store writes 0, and an exchange 1. */
  | { kind: "load" | "store"; takesPlace?: boolean }
  | { kind: "barrier"; barrier?: Barrier }
  | { kind: "fence" | "exchange" | "lock" | "trylock" | "wait" }
  | { kind: "cmpxchg"; givesSuccess?: boolean }
  /** It takes a pointer to the expected value. gcc's has an argument that says whether it is weak. */
  | { kind: "compare"; isWeak?: boolean; failure?: Order }
  /** `pointer` is the position of that argument; the operand is the other one, or 1. */
  | { kind: "modify"; operator: Operator; gives: "old" | "new" | "zero"; pointer: number }
  | { kind: "rcu"; operation: RcuOperation }
  | { kind: "assert" | "refute" | "assume" | "hint" };

export type Primitive = Form & {
  /** Without the memory orders. */
  readonly arguments: number;
  /** `explicit`: the next argument gives it. */
  readonly order: Order | "explicit";
  readonly isScOnly?: boolean;
};

const taking = (count: number, form: Form, order: Primitive["order"] = "relaxed"): Primitive => ({
  ...form,
  arguments: count,
  order,
});

const [LOAD, STORE, EXCHANGE] = [
  { kind: "load" },
  { kind: "store" },
  { kind: "exchange" },
] as const;

/** A row may have several names. */
const ROWS: readonly (readonly [string, Primitive])[] = [
  ["READ_ONCE", taking(1, { ...LOAD, takesPlace: true })],
  ["WRITE_ONCE", taking(2, { ...STORE, takesPlace: true })],
  ["atomic_read spin_is_locked", taking(1, LOAD)],
  ["atomic_set atomic_init", taking(2, STORE)],
  ["smp_load_acquire atomic_read_acquire", taking(1, LOAD, "acquire")],
  ["smp_store_release atomic_set_release", taking(2, STORE, "release")],
  ["smp_cond_load_acquire atomic_cond_read_acquire", taking(2, { kind: "wait" }, "acquire")],
  ["smp_cond_load_relaxed atomic_cond_read_relaxed", taking(2, { kind: "wait" })],
  [
    "smp_mb smp_mb__after_spinlock smp_mb__after_unlock_lock __sync_synchronize",
    taking(0, { kind: "barrier", barrier: "fence" }),
  ],
  ["smp_wmb", taking(0, { kind: "barrier", barrier: "ssfence" })],
  ["smp_rmb", taking(0, { kind: "barrier", barrier: "llfence" })],
  ["barrier cpu_relax", taking(0, { kind: "barrier" })],
  ["atomic_thread_fence __atomic_thread_fence", taking(0, { kind: "fence" }, "explicit")],
  ["atomic_signal_fence __atomic_signal_fence", taking(0, { kind: "barrier" }, "explicit")],
  ["spin_lock", taking(1, { kind: "lock" }, "acquire")],
  ["spin_trylock", taking(1, { kind: "trylock" }, "acquire")],
  ["spin_unlock __sync_lock_release", taking(1, STORE, "release")],
  ["rcu_read_lock", taking(0, { kind: "rcu", operation: "lock" })],
  ["rcu_read_unlock", taking(0, { kind: "rcu", operation: "unlock" })],
  [
    "synchronize_rcu synchronize_rcu_expedited",
    taking(0, { kind: "rcu", operation: "synchronize" }),
  ],
  ["rcu_dereference", taking(1, { ...LOAD, takesPlace: true }, "acquire")],
  ["rcu_assign_pointer", taking(2, { ...STORE, takesPlace: true }, "release")],
  ["atomic_flag_test_and_set", taking(1, EXCHANGE, "seq_cst")],
  ["atomic_flag_test_and_set_explicit __atomic_test_and_set", taking(1, EXCHANGE, "explicit")],
  ["atomic_flag_clear", taking(1, STORE, "seq_cst")],
  ["atomic_flag_clear_explicit __atomic_clear", taking(1, STORE, "explicit")],
  ["__atomic_load_n", taking(1, LOAD, "explicit")],
  ["__atomic_store_n", taking(2, STORE, "explicit")],
  ["__atomic_exchange_n", taking(2, EXCHANGE, "explicit")],
  ["__atomic_compare_exchange_n", taking(4, { kind: "compare" }, "explicit")],
  ["__sync_lock_test_and_set", taking(2, EXCHANGE, "acquire")],
  ["__sync_val_compare_and_swap", taking(3, { kind: "cmpxchg" }, "seq_cst")],
  ["__sync_bool_compare_and_swap", taking(3, { kind: "cmpxchg", givesSuccess: true }, "seq_cst")],
  ["assert", taking(1, { kind: "assert" })],
  ["BUG_ON", taking(1, { kind: "refute" })],
  ["assume __VERIFIER_assume", taking(1, { kind: "assume" })],
  ["likely unlikely", taking(1, { kind: "hint" })],
  ["smp_store_mb", { ...taking(2, { ...STORE, takesPlace: true }), isScOnly: true }],
  [
    "smp_mb__before_atomic smp_mb__after_atomic smp_read_barrier_depends",
    { ...taking(0, { kind: "barrier" }), isScOnly: true },
  ],
];

const NAMED: ReadonlyMap<string, Primitive> = new Map(
  ROWS.flatMap(([names, primitive]) => names.split(" ").map((name) => [name, primitive] as const)),
);

export const PRIMITIVE_NAMES = [
  ...NAMED.keys(),
  ..."atomic_load_explicit atomic_store_explicit xchg cmpxchg try_cmpxchg".split(" "),
];

/** For a primitive that `primitiveNamed` knows. */
export function familyOf(name: string, primitive: Primitive): Family {
  if (name.startsWith("__atomic_") || name.startsWith("__sync_")) return "gcc";
  const isC11 = NAMED.has(name)
    ? /^atomic_(flag_|\w+_fence$)/.test(name)
    : ofC11(name) && (primitive.kind !== "modify" || primitive.pointer === 0);
  return isC11 ? "c11" : "kernel";
}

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
export function primitiveNamed(name: string, isPointerFirst: () => boolean): Primitive | undefined {
  const isKernels = /^atomic_fetch_[a-z]+$/.test(name) && !isPointerFirst();
  return NAMED.get(name) ?? (isKernels ? undefined : ofC11(name)) ?? ofGcc(name) ?? ofKernel(name);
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

function ofGcc(name: string): Primitive | undefined {
  const [, prefix, before, after] =
    /^__(atomic|sync)_(?:fetch_(?:and_)?(add|sub|and|or|xor)|(add|sub|and|or|xor)_(?:and_)?fetch)$/.exec(
      name,
    ) ?? [];
  if (!prefix) return undefined;
  const [operator, gives] = [OPERATORS[before ?? after], before ? "old" : "new"] as const;
  return taking(
    2,
    { kind: "modify", operator, gives, pointer: 0 },
    prefix === "sync" ? "seq_cst" : "explicit",
  );
}

/** An update that gives a value is fully ordered unless its name says otherwise; the others are relaxed. */
function ofKernel(name: string): Primitive | undefined {
  const [, stem = "", suffix] = /^(.*?)(?:_(relaxed|acquire|release))?$/.exec(name) ?? [];
  const order = (suffix ?? "seq_cst") as Order;
  if (/^(atomic_)?xchg$/.test(stem)) return { kind: "exchange", arguments: 2, order };
  if (/^(atomic_)?cmpxchg$/.test(stem)) return { kind: "cmpxchg", arguments: 3, order };
  if (/^(atomic_)?try_cmpxchg$/.test(stem)) {
    return taking(3, { kind: "compare", failure: "relaxed" }, order);
  }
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
