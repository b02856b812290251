// The value sets of `lowering.ts`, for the direct search.

import type { CodedValue, DirectRules } from "../../direct/rules.js";

/** Both lists are sorted. A dirty variable has no outdated values. */
interface Cache {
  readonly dirty: readonly CodedValue[];
  readonly stale: readonly CodedValue[];
}

const without = (values: readonly CodedValue[], variable: number): CodedValue[] =>
  values.filter(([x]) => x !== variable);

const withValue = (values: readonly CodedValue[], value: CodedValue): CodedValue[] =>
  [...values, value].sort((a, b) => a[0] - b[0] || a[1] - b[1]);

const isDirty = ({ dirty }: Cache, variable: number): boolean =>
  dirty.some(([x]) => x === variable);

export const DIRECT_CACHES: DirectRules<Cache> = {
  empty: { dirty: [], stale: [] },
  mergesWrites: true,
  newest: ({ dirty }) => dirty,
  write: ({ dirty, stale }, write) => ({
    dirty: withValue(without(dirty, write[0]), write),
    stale: without(stale, write[0]),
  }),
  barrier(cache, barrier) {
    if (barrier !== "llfence" && cache.dirty.length > 0) return undefined;
    return barrier === "ssfence" ? cache : { dirty: cache.dirty, stale: [] };
  },
  mayBypass: (cache, variables) => !variables.some((x) => isDirty(cache, x)),
  commits: ({ dirty, stale }) =>
    dirty.map((write) => ({
      write,
      pending: { variable: write[0] },
      own: { dirty: without(dirty, write[0]), stale },
    })),
  copies: {
    stale: ({ stale }) => stale,
    refresh: ({ dirty, stale }, variable, kept) => ({
      dirty,
      stale: stale.filter(([x, code]) => x !== variable || code === kept),
    }),
    // The process could have fetched the old value just before.
    overwritten(cache, [variable, code], old) {
      if (isDirty(cache, variable)) return cache;
      const others = cache.stale.filter(([x, held]) => x !== variable || held !== code);
      return { dirty: cache.dirty, stale: withValue(others, [variable, old]) };
    },
  },
};
