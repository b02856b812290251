// The memory models as their definitions have them, with no reduction and none of the product's rules.

import { evaluate } from "../../src/program/terms.js";

const without = (record, key) =>
  Object.fromEntries(Object.entries(record).filter(([name]) => name !== String(key)));

/** Figure 2 of the SiSD paper. `own` is an L1: for each valid variable, its value and status. */
const figure2 = (writesThrough) => ({
  empty: {},
  isSettled: (own) => Object.values(own).every(({ dirty }) => !dirty),
  read(own, llc, x, isSync) {
    if (own[x] && (!isSync || own[x].dirty)) return own[x].value;
    return isSync && !own[x] ? llc[x] : undefined;
  },
  write: writesThrough
    ? undefined
    : (own, x, value) => own[x] && { ...own, [x]: { value, dirty: true } },
  mayUseShared: (own, x) => !own[x],
  barrier(own, kind) {
    const entries = Object.values(own);
    const isEnabled = {
      fence: entries.length === 0,
      ssfence: entries.every(({ dirty }) => !dirty),
      llfence: entries.every(({ dirty }) => dirty),
    };
    return isEnabled[kind] && own;
  },
  events: (own, llc, variables) =>
    variables.map((x) => {
      if (!own[x]) return [{ ...own, [x]: { value: llc[x], dirty: false } }, llc];
      if (!own[x].dirty) return [without(own, x), llc];
      return [{ ...own, [x]: { ...own[x], dirty: false } }, llc.with(x, own[x].value)];
    }),
});

/** `own` is a list of groups of writes; a group must be empty before the next begins to leave. */
const buffers = (isTotal) => ({
  empty: [],
  isSettled: (own) => own.flat().length === 0,
  read: (own, memory, x) => own.flat().findLast(([variable]) => variable === x)?.[1] ?? memory[x],
  write: (own, x, value) =>
    isTotal ? [...own, [[x, value]]] : [...own.slice(0, -1), [...(own.at(-1) ?? []), [x, value]]],
  mayUseShared: (own, x, isLocked) =>
    isTotal || isLocked
      ? own.flat().length === 0
      : own.length < 2 && !own.flat().some(([variable]) => variable === x),
  barrier(own, kind) {
    if (kind === "fence") return own.flat().length === 0 && own;
    return kind === "ssfence" && !isTotal && own.at(-1)?.length > 0 ? [...own, []] : own;
  },
  events: ([first = [], ...rest], memory) =>
    first.flatMap(([x, value], at) => {
      if (first.findIndex(([variable]) => variable === x) < at) return [];
      const left = first.toSpliced(at, 1);
      return [
        [
          left.length > 0 ? [left, ...rest] : rest.flat().length > 0 ? rest : [],
          memory.with(x, value),
        ],
      ];
    }),
});

const sequential = {
  empty: 0,
  isSettled: () => true,
  read: (_, memory, x) => memory[x],
  mayUseShared: () => true,
  barrier: () => ({}),
  events: () => [],
};

const RULES = {
  sisd: figure2(false),
  si: figure2(true),
  tso: buffers(true),
  pso: buffers(false),
  sc: sequential,
};

/** The next values of the cells, and the process's next cache or buffer; nothing if it is blocked. */
function execute(rules, cells, instruction, values, own) {
  if (instruction.kind === "barrier") {
    const next = rules.barrier(own, instruction.barrier);
    return next && [values, rules === sequential ? own : next];
  }
  const isAtomic = instruction.kind === "atomic";
  const next = [...values];
  const valueOf = (term) => Number(evaluate(term, (cell) => BigInt(next[cell])));
  const fits = (cell, value) => value >= cells[cell].domain.low && value <= cells[cell].domain.high;
  const set = (cell, value) => fits(cell, (next[cell] = value));
  const run = (action) => {
    const { kind, variable: x, mode } = action;
    if (kind === "local")
      return (
        valueOf(action.guard) &&
        action.assignments.every(({ register, value }) => set(register, valueOf(value)))
      );
    const isDirect = isAtomic || (kind === "write" && (mode !== "plain" || !rules.write));
    if (isDirect && !rules.mayUseShared(own, x, instruction.mode === "locked")) return false;
    if (kind === "read") {
      const value = isDirect ? next[x] : rules.read(own, next, x, mode === "sync");
      return (
        value !== undefined &&
        (action.expected ? value === valueOf(action.expected) : set(action.register, value))
      );
    }
    const value = valueOf(action.value);
    return isDirect ? set(x, value) : fits(x, value) && (own = rules.write(own, x, value));
  };
  return (isAtomic ? instruction.actions : [instruction]).every(run) && [next, own];
}

function startsOf({ cells, processes }) {
  const starts = cells.reduce(
    (heads, { initial, domain }) => {
      const choices =
        initial === undefined
          ? Array.from({ length: domain.high - domain.low + 1 }, (_, at) => domain.low + at)
          : [Number(initial)];
      return heads.flatMap((head) => choices.map((value) => [...head, value]));
    },
    [[]],
  );
  return starts.map((values) => ({ counters: processes.map(() => 0), values }));
}

/**
 * All the states, each with its successors; nothing if there are too many. No store buffer gets
 * longer than `bound`.
 */
export function plainStates(
  program,
  model,
  mostStates,
  { bound, starts = startsOf(program) } = {},
) {
  const { cells, processes } = program;
  const rules = RULES[model];
  const variables = [...cells.keys()].filter((cell) => cells[cell].owner === undefined);
  const seen = new Map();
  const stateOf = (counters, values, owns) => {
    const key = JSON.stringify([counters, values, owns]);
    if (!seen.has(key)) seen.set(key, { counters, values, owns, next: [] });
    return seen.get(key);
  };
  const empty = processes.map(() => rules.empty);
  for (const { counters, values } of starts) stateOf(counters, values, empty);
  for (const state of seen.values()) {
    if (seen.size > mostStates) return undefined;
    const { counters, values, owns, next } = state;
    state.isSettled = owns.every(rules.isSettled);
    processes.forEach(({ edges }, p) => {
      for (const [own, shared] of rules.events(owns[p], values, variables))
        next.push(stateOf(counters, shared, owns.with(p, own)));
      for (const { from, to, instruction } of edges) {
        const after = from === counters[p] && execute(rules, cells, instruction, values, owns[p]);
        if (after && !(bound && after[1].flat().length > bound))
          next.push(stateOf(counters.with(p, to), after[0], owns.with(p, after[1])));
      }
    });
  }
  return [...seen.values()];
}

/** The final values of all cells, and whether a forbidden state is reachable; nothing if it is too large. */
export function plainOutcomes(program, model, mostStates = 60_000, bound = undefined) {
  const { processes, forbidden } = program;
  const states = plainStates(program, model, mostStates, { bound });
  if (!states) return undefined;
  const isUnsafe = states.some(({ counters }) =>
    forbidden.some(({ at }) => at.every((node, p) => node === undefined || node === counters[p])),
  );
  const finals = states
    .filter(
      ({ counters, isSettled }) =>
        isSettled && processes.every(({ end }, p) => counters[p] === end),
    )
    .map(({ values }) => values.join());
  return { finals: [...new Set(finals)].sort(), isUnsafe };
}
