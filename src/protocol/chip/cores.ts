// The cores: each has at most one access waiting. They also keep the ghost values, which no model
// can write: the latest value of each word, and which cores may use it without a data race.

import { convert, element, field, literal, read, truth } from "../../core/expressions.js";
import type { Expression, Statement, Variable } from "../../core/model.js";
import { assign, check } from "../../core/statements.js";
import { BOOLEAN, type EnumType, type Type } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import {
  fitsResult,
  type Access,
  type AccessParts,
  type Completion,
  type Handling,
  type Repertoire,
} from "./access.js";
import type { Driver, Opening } from "./driver.js";
import { Knowledge, type WordAddress } from "./knowledge.js";
import { fieldIfNeeded, readIfNeeded, writeIfNeeded, type Shape } from "./shape.js";
import {
  all,
  contains,
  either,
  elementOf,
  equal,
  forEach,
  include,
  isNone,
  none,
  not,
  over,
  setOf,
  some,
  when,
} from "./values.js";

const misuse = (span: Span, message: string): Statement[] => [
  check(span, truth(span, false), "error", message),
];

export class Cores {
  readonly operations: EnumType;
  readonly waiting: Variable;
  readonly latest: Variable;
  private readonly knowledge?: Knowledge;

  constructor(
    span: Span,
    readonly repertoire: Repertoire,
    private readonly shape: Shape,
    readonly driver?: Driver,
  ) {
    const { cache, address, word, value, block } = shape;
    const { operations, fields, hasAtomics, hasPerform, hasSynonyms } = repertoire;
    const state = (name: string, type: Type): Variable => ({ role: "state", name, span, type });
    this.operations = { kind: "enum", name: "Operation", members: operations };
    const access = [
      { name: "operation", type: this.operations },
      ...fieldIfNeeded("block", address),
      ...fieldIfNeeded("word", word),
      { name: "value", type: value },
      ...(hasAtomics ? [{ name: "expected", type: value }] : []),
      ...fields,
      // What it may return: the values current while a load waited, or the one that an atomic found.
      { name: "current", type: setOf(value) },
      ...(hasPerform ? [{ name: "performed", type: BOOLEAN }] : []),
      ...(hasSynonyms ? fieldIfNeeded("location", address) : []),
    ];
    this.waiting = state("core", {
      kind: "array",
      index: cache,
      element: { kind: "record", name: "Access", fields: access },
    });
    this.latest = state("latest", { kind: "array", index: address, element: block });
    if (shape.isDataRaceFree) this.knowledge = new Knowledge(span, shape, hasAtomics);
  }

  get variables(): Variable[] {
    const { waiting, latest, knowledge, driver } = this;
    return [waiting, latest, ...(knowledge ? [knowledge.variable] : (driver?.variables ?? []))];
  }

  latestOf(span: Span, block: Expression): Expression {
    return element(span, read(span, this.latest), block);
  }

  private latestAt(span: Span, { location, word }: WordAddress): Expression {
    return element(span, this.latestOf(span, location), word);
  }

  private part(span: Span, self: Expression, name?: string): Expression {
    const record = element(span, read(span, this.waiting), self);
    return name ? field(span, record, name) : record;
  }

  private operation(span: Span, name: string): Expression {
    return literal(span, this.operations, this.operations.members.indexOf(name));
  }

  /** A model's own `operation Atomic` is not. */
  private isAtomic(operation: string): boolean {
    return operation === "Atomic" && this.repertoire.hasAtomics;
  }

  /** The access that a core has waiting, if any. */
  accessOf(span: Span, self: Expression): Access {
    const { fields, hasAtomics, hasSynonyms } = this.repertoire;
    const [record, operation] = [this.part(span, self), this.part(span, self, "operation")];
    // These are none for an access that has no such part.
    const optional = (name: string, type: Shape["word"]): Expression => {
      const value = readIfNeeded(record, name, type);
      return value.kind === "literal" ? value : field(span, record, name);
    };
    return {
      isWaiting: not(isNone(operation)),
      is: (name) =>
        this.operations.members.includes(name)
          ? equal(operation, this.operation(span, name))
          : truth(span, false),
      block: optional("block", this.shape.address),
      location: optional(hasSynonyms ? "location" : "block", this.shape.address),
      word: optional("word", this.shape.word),
      value: field(span, record, "value"),
      expected: hasAtomics ? field(span, record, "expected") : none(span, this.shape.value),
      fields: new Map(fields.map(({ name }) => [name, field(span, record, name)])),
    };
  }

  /** An access that is about to be issued. */
  newAccess(span: Span, operation: string, parts: AccessParts): Access {
    const block = parts.block ?? none(span, this.shape.address);
    return {
      isWaiting: truth(span, true),
      is: (name) => truth(span, name === operation),
      block,
      location: parts.location ?? block,
      word: parts.word ?? none(span, this.shape.word),
      value: parts.value ?? none(span, this.shape.value),
      expected: parts.expected ?? none(span, this.shape.value),
      fields: new Map(
        this.repertoire.fields.map(({ name, type }) => [
          name,
          parts.fields?.get(name) ?? none(span, type),
        ]),
      ),
    };
  }

  private awaits(span: Span, core: Expression, operation: string, cell: WordAddress): Expression {
    const { is, location, word } = this.accessOf(span, core);
    return all(span, is(operation), equal(location, cell.location), equal(word, cell.word));
  }

  /**
   * A data-race-free core uses a word only if it has synchronised with the last store to it.
   * Atomics may race with each other, but with nothing else.
   */
  mayIssue(span: Span, self: Expression, operation: string, access: Access): Expression {
    const { knowledge } = this;
    const isIdle = not(this.accessOf(span, self).isWaiting);
    if (this.driver) return all(span, this.driver.offers(self, operation, access), isIdle);
    if (knowledge && this.isAtomic(operation)) {
      const knows = knowledge.knows(span, self, access);
      return all(span, isIdle, some(span, knows, knowledge.wasAtomic(span, access)));
    }
    if (!knowledge || (operation !== "Load" && operation !== "Store")) return isIdle;
    const meetsAtomic = this.repertoire.hasAtomics
      ? over("exists", span, this.shape.cache, (core) => this.awaits(span, core, "Atomic", access))
      : truth(span, false);
    return all(span, isIdle, knowledge.knows(span, self, access), not(meetsAtomic));
  }

  issue(span: Span, self: Expression, operation: string, access: Access): Statement[] {
    const record = this.part(span, self);
    const keep = (name: string, value: Expression): Statement =>
      assign(span, this.part(span, self, name), value);
    const { knowledge } = this;
    return [
      keep("operation", this.operation(span, operation)),
      ...writeIfNeeded(span, record, "block", access.block),
      ...(this.repertoire.hasSynonyms
        ? writeIfNeeded(span, record, "location", access.location)
        : []),
      ...writeIfNeeded(span, record, "word", access.word),
      keep("value", access.value),
      ...(this.isAtomic(operation) ? [keep("expected", access.expected)] : []),
      ...[...access.fields].map(([name, value]) => keep(name, value)),
      ...(operation === "Load" ? this.mayReturnLatest(span, self, access) : []),
      ...(knowledge && operation === "Acquire" ? knowledge.acquire(span, self) : []),
      ...(knowledge && operation === "Store" ? knowledge.write(span, self, access, false) : []),
    ];
  }

  private mayReturnLatest(span: Span, self: Expression, cell: WordAddress): Statement[] {
    if (this.driver) return [];
    return [include(span, this.part(span, self, "current"), this.latestAt(span, cell))];
  }

  private isPerformed({ span, self }: Handling): Expression {
    return this.repertoire.hasPerform
      ? not(isNone(this.part(span, self, "performed")))
      : truth(span, false);
  }

  /** Makes a store or an atomic take effect on the target. Its core goes on waiting. */
  perform(handling: Handling): Statement[] {
    const { span, self, access, block } = handling;
    const isAtomic = this.repertoire.hasAtomics ? access.is("Atomic") : truth(span, false);
    const isDue = all(
      span,
      some(span, access.is("Store"), isAtomic),
      block
        ? some(span, equal(access.block, block), equal(access.location, block))
        : truth(span, true),
      not(this.isPerformed(handling)),
    );
    return [
      check(span, isDue, "error", "this core has no store or atomic to be performed here"),
      ...when(access.is("Store"), () => this.store(handling)),
      ...when(isAtomic, () => [
        ...this.mayReturnLatest(span, self, access),
        ...this.swap(handling),
      ]),
      assign(span, this.part(span, self, "performed"), truth(span, true)),
    ];
  }

  finish(offered: Completion): Statement[] {
    const { span, self, access, block } = offered;
    const after: Completion["after"] = (operation, result) =>
      this.driver?.finished(self, operation, result) ?? offered.after(operation, result);
    const completion = { ...offered, after };
    const record = this.part(span, self);
    const isForBlock = block
      ? some(span, isNone(access.block), equal(access.block, block))
      : truth(span, true);
    return [
      check(
        span,
        all(span, this.accessOf(span, self).isWaiting, isForBlock),
        "error",
        "there is no access to finish here",
      ),
      ...this.operations.members.flatMap((operation) =>
        when(access.is(operation), () => [
          ...this.complete(operation, completion),
          ...offered.checks.noteFinish(operation),
        ]),
      ),
      assign(span, record, none(span, record.type)),
    ];
  }

  private complete(operation: string, completion: Completion): Statement[] {
    const { span, self, source, after } = completion;
    const isData = source && (source.type === this.shape.value || source.type.kind === "array");
    const withData = isData ? completion : { ...completion, source: undefined };
    if (operation === "Load") return this.finishLoad(withData);
    if (this.isAtomic(operation)) return this.finishAtomic(withData);
    const type = this.repertoire.results.get(operation) ?? this.shape.value;
    const result = source && fitsResult(source, type) ? convert(source, type) : none(span, type);
    // One row can finish several operations, so a wrong type is a failure only where it is met.
    const isWrong =
      this.repertoire.results.has(operation) &&
      source &&
      source.type.kind !== "array" &&
      !fitsResult(source, type);
    return [
      ...(isWrong
        ? [check(span, truth(span, false), "error", `this is no result that ${operation} can have`)]
        : []),
      ...(operation === "Store" ? this.finishStore(completion) : []),
      ...(operation === "Release" ? (this.knowledge?.release(span, self) ?? []) : []),
      ...after(operation, result),
    ];
  }

  private returns(operation: string, completion: Completion, wrong: string): Statement[] {
    const { span, self, access, checks, after } = completion;
    const source = completion.source as Expression;
    const result = source.type === this.shape.value ? source : elementOf(span, source, access.word);
    const isCurrent = contains(this.part(span, self, "current"), result);
    return [...after(operation, result), ...checks.demand("data-value", isCurrent, wrong)];
  }

  private finishLoad(completion: Completion): Statement[] {
    const { span, source, needs } = completion;
    if (!source) return misuse(span, "there is no data here to finish a load with");
    const wrong = "a load returns no value, or one that was not current while it waited";
    return [...needs("read"), ...this.returns("Load", completion, wrong)];
  }

  private finishStore(completion: Completion): Statement[] {
    const { span, target, needs } = completion;
    return when(not(this.isPerformed(completion)), () =>
      target
        ? [...needs("write"), ...this.store(completion)]
        : misuse(span, "there is no data here for a store to write to"),
    );
  }

  /** With a target it is performed now; otherwise it has been, and the source is its old value. */
  private finishAtomic(completion: Completion): Statement[] {
    const { span, access, source, target, needs, declare, after } = completion;
    const elsewhere = (): Statement[] =>
      source && !target
        ? this.returns("Atomic", completion, "an atomic does not return the value that it found")
        : misuse(span, "this atomic has been performed, so 'finish with' must give its old value");
    const here = (): Statement[] => {
      if (!target) return misuse(span, "this atomic has not been performed");
      const old = declare("old", this.shape.value);
      return [
        ...needs("write"),
        assign(span, old, element(span, target, access.word)),
        ...this.swap(completion),
        ...after("Atomic", old),
      ];
    };
    return either(this.isPerformed(completion), elsewhere, here);
  }

  private swap(handling: Handling): Statement[] {
    const { span, self, access, target, checks } = handling;
    const old = element(span, target as Expression, access.word);
    const isLatest = equal(old, this.latestAt(span, access));
    return [
      ...checks.demand(
        "data-value",
        isLatest,
        "an atomic finds no value, or one that is not the latest",
      ),
      ...this.findsLatest(handling, "an atomic finds a block that is not the latest"),
      ...when(some(span, isNone(access.expected), equal(old, access.expected)), () => [
        ...this.write(handling),
        ...(this.knowledge?.write(span, self, access, true) ?? []),
      ]),
    ];
  }

  private store(handling: Handling): Statement[] {
    const wrong =
      "a store finds no block, or one that is not the latest " +
      "(a protocol whose stores need no old data declares 'blind stores')";
    return [...this.findsLatest(handling, wrong), ...this.write(handling)];
  }

  /**
   * A real block has more words than a write covers. This includes the word that is overwritten,
   * which stands for those, so that a block of one word is enough to see that they are lost.
   */
  private findsLatest({ span, access, target, checks }: Handling, wrong: string): Statement[] {
    if (!checks.writesFindLatest) return [];
    const isLatest = over("forall", span, this.shape.word, (word) =>
      equal(element(span, target as Expression, word), this.latestAt(span, { ...access, word })),
    );
    return checks.demand("data-value", isLatest, wrong);
  }

  private write({ span, self, access, target }: Handling): Statement[] {
    const { word, value } = access;
    const place = element(span, target as Expression, word);
    const writes = [assign(span, place, value), assign(span, this.latestAt(span, access), value)];
    const { driver } = this;
    if (driver) return driver.writing(self, place, driver.needsLatest ? writes : [writes[0]]);
    return [
      ...writes,
      ...forEach(span, this.shape.cache, (other) =>
        when(this.awaits(span, other, "Load", access), () => [
          include(span, this.part(span, other, "current"), value),
        ]),
      ),
    ];
  }

  start(span: Span, memory: Opening["memory"]): Statement[] {
    return [
      ...forEach(span, this.shape.address, (block) => [
        assign(span, this.latestOf(span, block), memory(block)),
      ]),
      ...(this.knowledge?.start(span) ?? []),
    ];
  }
}
