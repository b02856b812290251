// What `compare` gives back: the messages and hops of sharing patterns.

import type { Diagnostic } from "../source/diagnostic.js";
import type { Exchange } from "./exchange.js";
import type { Conclusion, Failure, InvalidResult, Limit, SearchSummary } from "./result.js";

export const PATTERN_SUMMARIES = {
  private: "One core loads and stores a block, and evicts it now and then.",
  "read-mostly": "Any core loads the block, and one access in ten is a store.",
  migratory: "One core after another loads the block and then stores to it.",
  "producer-consumer": "One core stores, the same few others load, and so on.",
} as const;

export type PatternName = keyof typeof PATTERN_SUMMARIES;

export const PATTERN_NAMES = Object.keys(PATTERN_SUMMARIES) as PatternName[];

export const ACCESS_KINDS = ["load", "store", "evict", "acquire", "release"] as const;

export type AccessKind = (typeof ACCESS_KINDS)[number];

/** Totals, not means. */
export interface Traffic {
  readonly accesses: number;
  /** Those that wait for a message. */
  readonly misses: number;
  readonly messages: number;
  /** The links of the mesh that the messages cross. */
  readonly links: number;
  /** On the critical paths of the misses. */
  readonly hops: number;
  /** The misses with up to two hops, with three, and with more. */
  readonly byHops: { readonly two: number; readonly three: number; readonly more: number };
}

export type PatternResult = { readonly pattern: PatternName } & (
  | {
      readonly verdict: "pass";
      /** Of the loads and stores. Its messages and links include those of all other kinds. */
      readonly total: Traffic;
      readonly kinds: Readonly<Partial<Record<AccessKind, Traffic>>>;
      /** The tiles that were the block's home. */
      readonly homes: readonly number[];
      /** The names that a first row was free to `choose`. Each took its cheapest value. */
      readonly bestChoices: readonly string[];
    }
  | {
      readonly verdict: "fail";
      readonly failure: Failure;
      /** The tile that was the block's home. */
      readonly home: number;
    }
  | { readonly verdict: "incomplete"; readonly limit: Limit }
  /** The model's cores cannot issue the pattern's accesses. */
  | { readonly verdict: "unplayable"; readonly reason: string }
);

export interface ProtocolTraffic {
  readonly file: string;
  readonly configuration: NonNullable<SearchSummary["configuration"]>;
  readonly skipped: readonly string[];
  readonly patterns: readonly PatternResult[];
}

/** With no `limit`, `incomplete` means that some pattern is unplayable. */
export type TrafficConclusion =
  | Exclude<Conclusion, { verdict: "incomplete" }>
  | { readonly verdict: "incomplete"; readonly limit?: Limit };

export type Comparison = TrafficConclusion & {
  readonly warnings: readonly Diagnostic[];
  /** The loads and stores of each pattern. */
  readonly accesses: number;
  readonly seed: number;
  readonly protocols: readonly ProtocolTraffic[];
  /** The run of the first failure. Only a page needs it. */
  readonly detail?: { readonly exchange: Exchange };
};

export type CompareResult = InvalidResult | Comparison;
