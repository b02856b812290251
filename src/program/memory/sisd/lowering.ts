// SiSD as core code, for the search. In Figure 2 any cache may fetch or evict at any time. This form
// has the same control states, registers and LLC, but neither event: a cache entry is either dirty,
// or stands for all the values that the process could have fetched and still hold.

import { truth } from "../../../core/expressions.js";
import type { Block, Expression } from "../../../core/model.js";
import { all, choice, equal, isAmong, isEmpty, not, set, unset, when } from "../../lower/code.js";
import { ValueSetCaches } from "./value-sets.js";
import type { LoweringContext, Memory } from "../../lower/memory.js";

export function lowerCaches(machine: LoweringContext): Memory {
  const { shared: llc, counter, program } = machine;
  const { span } = machine.state;
  const caches = new ValueSetCaches(machine);

  const isClean = (p: number, x: number): Expression => {
    const dirty = caches.dirty[p].get(x);
    return dirty ? isEmpty(dirty) : truth(span, true);
  };
  const nothingDirty = (p: number): Expression =>
    all(span, [...caches.dirty[p].values()].map(isEmpty));
  const refresh = (p: number, x: number): Block => caches.stale[p].get(x)?.clear() ?? [];

  /** Any other process could have fetched the old value just before, and may go on reading it. */
  const writeLlc = (p: number, x: number, value: Expression): Block => [
    ...[...program.processes.keys()].flatMap((other) => {
      const stale = caches.stale[other].get(x);
      if (!stale || other === p) return [];
      const mayRead = all(span, [
        isAmong(counter(other), caches.nodesThatMayRead(other, x)),
        isClean(other, x),
      ]);
      return when(mayRead, [...stale.add(llc(x)), ...stale.remove(value)]);
    }),
    ...refresh(p, x),
    set(llc(x), value),
  ];

  return {
    newest: (p, x) => choice(isClean(p, x), llc(x), caches.dirty[p].get(x) ?? llc(x)),
    stale(p, x) {
      const stale = caches.stale[p].get(x);
      return (
        stale && {
          has: (value) => stale.has(value),
          isEmpty: stale.isEmpty,
          afterReading: (value) => [
            ...stale.clear(),
            ...when(not(equal(value, llc(x))), stale.add(value)),
          ],
        }
      );
    },
    refresh,
    write: (p, x, value) => ({
      guard: truth(span, true),
      isPrivate: isClean(p, x),
      body: [set(caches.dirty[p].get(x) as Expression, value), ...refresh(p, x)],
    }),
    // `syncwr` and `cas` need the entry gone, and a clean one can be evicted for them.
    mayBypass: (p, variables) =>
      all(
        span,
        variables.map((x) => isClean(p, x)),
      ),
    writeShared: writeLlc,
    barrier: (p, barrier) => ({
      guard: barrier === "llfence" ? truth(span, true) : nothingDirty(p),
      body: barrier === "ssfence" ? [] : [...caches.stale[p].keys()].flatMap((x) => refresh(p, x)),
    }),
    commits: (p) =>
      [...caches.dirty[p]].map(([x, dirty]) => ({
        pending: { variable: x },
        guard: not(isEmpty(dirty)),
        body: [...writeLlc(p, x, dirty), unset(dirty)],
      })),
    forget: (p, from, to) => caches.lostBetween(p, from, to).flatMap((x) => refresh(p, x)),
    isSettled: nothingDirty,
  };
}
