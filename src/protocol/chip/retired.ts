// The ghost record of each core's stores that have retired and are not yet performed, the oldest
// first. The protocol keeps its own store buffer, and this is what that buffer is held against.

import * as build from "../../core/expressions.js";
import type { Expression, Statement, Variable } from "../../core/model.js";
import { assign, branch, check } from "../../core/statements.js";
import { BOOLEAN, range, type RecordType, type Type } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import type { Access, AccessParts, Repertoire } from "./access.js";
import type { WordAddress } from "./knowledge.js";
import { fieldIfNeeded, readIfNeeded, writeIfNeeded, type Shape } from "./shape.js";
import { all, equal, isNone, none, not, some } from "./values.js";

export class RetiredStores {
  readonly variable: Variable;
  readonly entry: RecordType;
  /** It flips whenever a core's oldest store is performed, which shows that the stores drain. */
  readonly turn?: Variable;

  constructor(
    span: Span,
    private readonly shape: Shape,
    private readonly repertoire: Repertoire,
  ) {
    const { retirable, hasSynonyms, watchesDraining } = repertoire;
    const fields = [
      ...fieldIfNeeded("block", shape.address),
      ...fieldIfNeeded("word", shape.word),
      { name: "value", type: shape.value },
      ...(hasSynonyms ? fieldIfNeeded("location", shape.address) : []),
    ];
    this.entry = { kind: "record", name: "RetiredStore", fields };
    const perCore = (name: string, element: Type): Variable => {
      return { role: "state", name, span, type: { kind: "array", index: shape.cache, element } };
    };
    const index = range(0, retirable - 1);
    this.variable = perCore("retired", { kind: "array", index, element: this.entry });
    if (watchesDraining) this.turn = perCore("drain_turn", BOOLEAN);
  }

  private entries(span: Span, core: Expression): Expression[] {
    const stores = build.element(span, build.read(span, this.variable), core);
    return Array.from({ length: this.repertoire.retirable }, (_, at) =>
      build.element(span, stores, build.integer(span, at)),
    );
  }

  partsOf(entry: Expression): Required<Pick<AccessParts, "block" | "location" | "word" | "value">> {
    const { address, word } = this.shape;
    return {
      block: readIfNeeded(entry, "block", address),
      location: readIfNeeded(entry, this.repertoire.hasSynonyms ? "location" : "block", address),
      word: readIfNeeded(entry, "word", word),
      value: build.field(entry.span, entry, "value"),
    };
  }

  private isUsed(entry: Expression): Expression {
    return not(isNone(this.partsOf(entry).value));
  }

  isDrained(span: Span, core: Expression): Expression {
    return not(this.isUsed(this.entries(span, core)[0]));
  }

  private isTo(span: Span, entry: Expression, cell: WordAddress): Expression {
    const { location, word } = this.partsOf(entry);
    return all(span, this.isUsed(entry), equal(location, cell.location), equal(word, cell.word));
  }

  hasStoreTo(span: Span, core: Expression, cell: WordAddress): Expression {
    return some(span, ...this.entries(span, core).map((entry) => this.isTo(span, entry, cell)));
  }

  /** The value of the core's youngest store to the word, or else `otherwise`. */
  forwarded(span: Span, core: Expression, cell: WordAddress, otherwise: Expression): Expression {
    return this.entries(span, core).reduce(
      (older, entry) =>
        build.conditional(span, this.isTo(span, entry, cell), this.partsOf(entry).value, older),
      otherwise,
    );
  }

  add(span: Span, core: Expression, access: Access): Statement {
    const { retirable, hasSynonyms } = this.repertoire;
    const branches = this.entries(span, core).map((entry) => ({
      condition: not(this.isUsed(entry)),
      body: [
        ...writeIfNeeded(span, entry, "block", access.block),
        ...writeIfNeeded(span, entry, "word", access.word),
        assign(span, this.partsOf(entry).value, access.value),
        ...(hasSynonyms ? writeIfNeeded(span, entry, "location", access.location) : []),
      ],
    }));
    const problem = `this core already has ${retirable} retired and not performed; if that is right, declare 'outstanding stores ${retirable + 1}'`;
    return branch(span, branches, [check(span, build.truth(span, false), "error", problem)]);
  }

  /** Moves the core's oldest store for a block to the local `taken`, which is none if it has none. */
  take(
    span: Span,
    core: Expression,
    block: Expression | undefined,
    taken: Expression,
  ): Statement[] {
    const entries = this.entries(span, core);
    const branches = entries.map((entry, at) => {
      const parts = this.partsOf(entry);
      const isForBlock = block
        ? some(span, equal(parts.block, block), equal(parts.location, block))
        : build.truth(span, true);
      const closeUp = entries
        .slice(at)
        .map((each, later) =>
          assign(span, each, entries.at(at + later + 1) ?? none(span, this.entry)),
        );
      return {
        condition: all(span, this.isUsed(entry), isForBlock),
        body: [assign(span, taken, entry), ...closeUp, ...(at === 0 ? this.flip(span, core) : [])],
      };
    });
    return [assign(span, taken, none(span, this.entry)), branch(span, branches)];
  }

  /** It is none or true. */
  turnOf(span: Span, core: Expression): Expression | undefined {
    return this.turn && build.element(span, build.read(span, this.turn), core);
  }

  private flip(span: Span, core: Expression): Statement[] {
    const turn = this.turnOf(span, core);
    if (!turn) return [];
    const value = build.conditional(
      span,
      isNone(turn),
      build.truth(span, true),
      none(span, BOOLEAN),
    );
    return [assign(span, turn, value)];
  }
}
