// The ghost state of data-race-free cores: which of them know the last store to each word.

import { element, field, read, truth } from "../../core/expressions.js";
import type { Expression, Statement, Variable } from "../../core/model.js";
import { assign } from "../../core/statements.js";
import { BOOLEAN, type Type } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import type { Shape } from "./shape.js";
import { contains, forEach, include, none, setOf, when } from "./values.js";

/** A word of memory. */
export interface WordAddress {
  readonly location: Expression;
  readonly word: Expression;
}

export class Knowledge {
  readonly variable: Variable;

  constructor(
    span: Span,
    private readonly shape: Shape,
    private readonly hasAtomics: boolean,
  ) {
    const known: Type = {
      kind: "record",
      name: "Knowledge",
      fields: [
        { name: "cores", type: setOf(shape.cache) },
        { name: "released", type: BOOLEAN },
        ...(hasAtomics ? [{ name: "atomic", type: BOOLEAN }] : []),
      ],
    };
    const words: Type = { kind: "array", index: shape.word, element: known };
    const type: Type = { kind: "array", index: shape.address, element: words };
    this.variable = { role: "state", name: "knows", span, type };
  }

  private part(span: Span, { location, word }: WordAddress, name: string): Expression {
    const words = element(span, read(span, this.variable), location);
    return field(span, element(span, words, word), name);
  }

  private eachCell(span: Span, body: (cell: WordAddress) => Statement[]): Statement[] {
    return forEach(span, this.shape.address, (location) =>
      forEach(span, this.shape.word, (word) => body({ location, word })),
    );
  }

  private mark(span: Span, cell: WordAddress, released: boolean, atomic: boolean): Statement[] {
    return [
      assign(span, this.part(span, cell, "released"), truth(span, released)),
      ...(this.hasAtomics
        ? [assign(span, this.part(span, cell, "atomic"), truth(span, atomic))]
        : []),
    ];
  }

  knows(span: Span, core: Expression, cell: WordAddress): Expression {
    return contains(this.part(span, cell, "cores"), core);
  }

  wasAtomic(span: Span, cell: WordAddress): Expression {
    return this.part(span, cell, "atomic");
  }

  write(span: Span, core: Expression, cell: WordAddress, isAtomic: boolean): Statement[] {
    const cores = this.part(span, cell, "cores");
    return [
      assign(span, cores, none(span, cores.type)),
      include(span, cores, core),
      ...this.mark(span, cell, false, isAtomic),
    ];
  }

  acquire(span: Span, core: Expression): Statement[] {
    return this.eachCell(span, (cell) =>
      when(this.part(span, cell, "released"), () => [
        include(span, this.part(span, cell, "cores"), core),
      ]),
    );
  }

  release(span: Span, core: Expression): Statement[] {
    return this.eachCell(span, (cell) =>
      when(this.knows(span, core, cell), () => [
        assign(span, this.part(span, cell, "released"), truth(span, true)),
      ]),
    );
  }

  start(span: Span): Statement[] {
    return this.eachCell(span, (cell) => [
      ...forEach(span, this.shape.cache, (core) => [
        include(span, this.part(span, cell, "cores"), core),
      ]),
      ...this.mark(span, cell, true, false),
    ]);
  }
}
