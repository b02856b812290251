// The cores: each has at most one access waiting. They also keep the ghost values, which no model
// can write: the latest value of each word, and which cores may use it without a data race.

import { element, field, literal, read, truth } from "../../core/expressions.js";
import type { Block, Expression, Statement, Variable } from "../../core/model.js";
import { assign, branch, check } from "../../core/statements.js";
import { BOOLEAN, type EnumType, type Type } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import { fieldIfNeeded, readIfNeeded, writeIfNeeded, type Shape, type Standard } from "./shape.js";
import {
  all,
  contains,
  elementOf,
  equal,
  forEach,
  isNone,
  none,
  not,
  present,
  setOf,
  some,
} from "./values.js";

/** A core's access, as far as it has these parts. */
export interface Access {
  readonly isWaiting: Expression;
  is(operation: string): Expression;
  readonly block: Expression;
  readonly word: Expression;
  readonly value: Expression;
}

/** What a row has to offer the access that it finishes. */
export interface Completion {
  readonly span: Span;
  readonly self: Expression;
  readonly access: Access;
  readonly block?: Expression;
  /** What a load reads, and what a store writes to. */
  readonly source?: Expression;
  readonly target?: Expression;
  /** Notes that the access needs this permission, which is judged when the row ends. */
  needs(permission: "read" | "write"): Statement[];
  /** Checks a standard property, in the way that the model asks for. */
  demand(property: Standard, condition: Expression, detail: string): Statement[];
}

/** An `if` that is settled at once where its condition is constant. */
export function when(condition: Expression, body: () => Block): Statement[] {
  if (condition.kind === "literal") return condition.value ? [...body()] : [];
  return [branch(condition.span, [{ condition, body: body() }])];
}

export class Cores {
  readonly operations: EnumType;
  readonly waiting: Variable;
  readonly latest: Variable;
  private readonly knowledge?: Variable;

  constructor(
    span: Span,
    operations: readonly string[],
    private readonly shape: Shape,
  ) {
    const { cache, address, word, value, block } = shape;
    const state = (name: string, type: Type): Variable => ({ role: "state", name, span, type });
    this.operations = { kind: "enum", name: "Operation", members: operations };
    const access = [
      { name: "operation", type: this.operations },
      ...fieldIfNeeded("block", address),
      ...fieldIfNeeded("word", word),
      { name: "value", type: value },
      // The values that a load may return: those that have been current while it waited.
      { name: "current", type: setOf(value) },
    ];
    this.waiting = state("core", {
      kind: "array",
      index: cache,
      element: { kind: "record", name: "Access", fields: access },
    });
    this.latest = state("latest", { kind: "array", index: address, element: block });
    const known: Type = {
      kind: "record",
      name: "Knowledge",
      fields: [
        { name: "cores", type: setOf(cache) },
        { name: "released", type: BOOLEAN },
      ],
    };
    if (shape.isDataRaceFree) {
      this.knowledge = state("knows", {
        kind: "array",
        index: address,
        element: { kind: "array", index: word, element: known },
      });
    }
  }

  get variables(): Variable[] {
    return [this.waiting, this.latest, ...(this.knowledge ? [this.knowledge] : [])];
  }

  latestOf(span: Span, block: Expression): Expression {
    return element(span, read(span, this.latest), block);
  }

  private part(span: Span, self: Expression, name?: string): Expression {
    const record = element(span, read(span, this.waiting), self);
    return name ? field(span, record, name) : record;
  }

  private operation(span: Span, name: string): Expression {
    return literal(span, this.operations, this.operations.members.indexOf(name));
  }

  /** The access that a core has waiting, if any. */
  accessOf(span: Span, self: Expression): Access {
    const [record, operation] = [this.part(span, self), this.part(span, self, "operation")];
    // These are none for an access that has no such part.
    const optional = (name: string, type: Shape["word"]): Expression => {
      const value = readIfNeeded(record, name, type);
      return value.kind === "literal" ? value : field(span, record, name);
    };
    return {
      isWaiting: not(isNone(operation)),
      is: (name) => equal(operation, this.operation(span, name)),
      block: optional("block", this.shape.address),
      word: optional("word", this.shape.word),
      value: field(span, record, "value"),
    };
  }

  /** An access that is about to be issued. */
  newAccess(
    span: Span,
    operation: string,
    parts: Partial<Pick<Access, "block" | "word" | "value">>,
  ): Access {
    return {
      isWaiting: truth(span, true),
      is: (name) => truth(span, name === operation),
      block: parts.block ?? none(span, this.shape.address),
      word: parts.word ?? none(span, this.shape.word),
      value: parts.value ?? none(span, this.shape.value),
    };
  }

  private known(span: Span, block: Expression, word: Expression, name: string): Expression {
    return field(
      span,
      element(span, element(span, read(span, this.knowledge as Variable), block), word),
      name,
    );
  }

  private eachWord(
    span: Span,
    body: (cores: Expression, released: Expression) => Statement[],
  ): Statement[] {
    if (!this.knowledge) return [];
    return forEach(span, this.shape.address, (block) =>
      forEach(span, this.shape.word, (word) =>
        body(this.known(span, block, word, "cores"), this.known(span, block, word, "released")),
      ),
    );
  }

  /** A data-race-free core uses a word only if it has synchronised with the last store to it. */
  mayIssue(span: Span, self: Expression, operation: string, { block, word }: Access): Expression {
    const isIdle = not(this.accessOf(span, self).isWaiting);
    if (!this.knowledge || (operation !== "Load" && operation !== "Store")) return isIdle;
    return all(span, isIdle, contains(this.known(span, block, word, "cores"), self));
  }

  issue(span: Span, self: Expression, operation: string, access: Access): Statement[] {
    const { block, word, value } = access;
    const record = this.part(span, self);
    const include = (set: Expression, member: Expression): Statement =>
      assign(span, element(span, set, member), present(span));
    const statements = [
      assign(span, this.part(span, self, "operation"), this.operation(span, operation)),
      ...writeIfNeeded(span, record, "block", block),
      ...writeIfNeeded(span, record, "word", word),
      assign(span, this.part(span, self, "value"), value),
    ];
    if (operation === "Load") {
      statements.push(
        include(this.part(span, self, "current"), element(span, this.latestOf(span, block), word)),
      );
    }
    if (operation === "Acquire") {
      statements.push(
        ...this.eachWord(span, (cores, released) => when(released, () => [include(cores, self)])),
      );
    }
    if (operation === "Store" && this.knowledge) {
      const cores = this.known(span, block, word, "cores");
      statements.push(assign(span, cores, none(span, cores.type)), include(cores, self));
      statements.push(assign(span, this.known(span, block, word, "released"), truth(span, false)));
    }
    return statements;
  }

  finish(completion: Completion): Statement[] {
    const { span, self, access, block } = completion;
    const record = this.part(span, self);
    const isForBlock = block
      ? some(span, isNone(access.block), equal(access.block, block))
      : truth(span, true);
    const publish = (cores: Expression, released: Expression): Statement[] =>
      when(contains(cores, self), () => [assign(span, released, truth(span, true))]);
    return [
      check(
        span,
        all(span, this.accessOf(span, self).isWaiting, isForBlock),
        "error",
        "there is no access to finish here",
      ),
      ...when(access.is("Load"), () => this.load(completion)),
      ...when(access.is("Store"), () => this.store(completion)),
      ...(this.knowledge ? when(access.is("Release"), () => this.eachWord(span, publish)) : []),
      assign(span, record, none(span, record.type)),
    ];
  }

  private load({ span, self, access, source, needs, demand }: Completion): Statement[] {
    if (!source) {
      return [
        check(span, truth(span, false), "error", "there is no data here to finish a load with"),
      ];
    }
    const isCurrent = contains(
      this.part(span, self, "current"),
      elementOf(span, source, access.word),
    );
    return [
      ...needs("read"),
      ...demand(
        "data-value",
        isCurrent,
        "a load returns no value, or one that was not current while it waited",
      ),
    ];
  }

  private store({ span, access, target, needs }: Completion): Statement[] {
    if (!target) {
      return [
        check(span, truth(span, false), "error", "there is no data here for a store to write to"),
      ];
    }
    const { block, word, value } = access;
    const tell = (other: Expression): Statement[] => {
      const waiting = this.accessOf(span, other);
      const isReading = all(
        span,
        waiting.is("Load"),
        equal(waiting.block, block),
        equal(waiting.word, word),
      );
      return when(isReading, () => [
        assign(span, element(span, this.part(span, other, "current"), value), present(span)),
      ]);
    };
    return [
      ...needs("write"),
      assign(span, element(span, target, word), value),
      assign(span, element(span, this.latestOf(span, block), word), value),
      ...forEach(span, this.shape.cache, tell),
    ];
  }

  start(span: Span, memory: Expression): Statement[] {
    return [
      ...forEach(span, this.shape.address, (block) => [
        assign(span, this.latestOf(span, block), memory),
      ]),
      ...this.eachWord(span, (cores, released) => [
        ...forEach(span, this.shape.cache, (core) => [
          assign(span, element(span, cores, core), present(span)),
        ]),
        assign(span, released, truth(span, true)),
      ]),
    ];
  }
}
