// The cores and the accesses that they wait for. They also keep the ghost values, which no model can
// write: the latest value of each word, which cores may use it without a data race, and the stores
// that have retired.

import {
  convert,
  element,
  field,
  integer,
  literal,
  order,
  read,
  truth,
} from "../../core/expressions.js";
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
import type { Position } from "./controller.js";
import type { Driver, Opening } from "./driver.js";
import { Knowledge, type WordAddress } from "./knowledge.js";
import { RetiredStores } from "./retired.js";
import { fieldIfNeeded, readIfNeeded, writeIfNeeded, type Shape } from "./shape.js";
import {
  all,
  contains,
  countOver,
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
  /**
   * Where a core may wait for several accesses, each is kept here under its block. An access that
   * concerns no block waits alone; it is in `waiting`, and also here under every block.
   */
  readonly byBlock?: Variable;
  readonly retired?: RetiredStores;
  readonly latest: Variable;
  private readonly knowledge?: Knowledge;
  private readonly returned?: Variable;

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
    const record: Type = { kind: "record", name: "Access", fields: access };
    this.waiting = state("core", { kind: "array", index: cache, element: record });
    if (repertoire.outstanding > 1) {
      const records: Type = { kind: "array", index: address, element: record };
      this.byBlock = state("core_by_block", { kind: "array", index: cache, element: records });
    }
    if (repertoire.retirable > 0) this.retired = new RetiredStores(span, shape, repertoire);
    if (repertoire.keepsResults) this.returned = state("returned", value);
    this.latest = state("latest", { kind: "array", index: address, element: block });
    if (shape.isDataRaceFree) this.knowledge = new Knowledge(span, shape, hasAtomics);
  }

  get variables(): Variable[] {
    const { waiting, latest, knowledge, driver, byBlock, retired } = this;
    return [
      ...[waiting, latest],
      ...(knowledge ? [knowledge.variable] : (driver?.variables ?? [])),
      ...[byBlock, retired?.variable, retired?.turn, this.returned].flatMap((each) => each ?? []),
    ];
  }

  latestOf(span: Span, block: Expression): Expression {
    return element(span, read(span, this.latest), block);
  }

  private latestAt(span: Span, { location, word }: WordAddress): Expression {
    return element(span, this.latestOf(span, location), word);
  }

  /** The record of the access that a row for `block` sees, or one of its fields. */
  private part(span: Span, { self, block }: Position, name?: string): Expression {
    const record =
      this.byBlock && block
        ? element(span, element(span, read(span, this.byBlock), self), block)
        : element(span, read(span, this.waiting), self);
    return name ? field(span, record, name) : record;
  }

  private isTaken(span: Span, position: Position): Expression {
    return not(isNone(this.part(span, position, "operation")));
  }

  /** Whether the test holds for some record of the core. */
  private inSomeRecord(
    span: Span,
    self: Expression,
    test: (at: Position) => Expression,
  ): Expression {
    if (!this.byBlock) return test({ self });
    return over("exists", span, this.shape.address, (block) => test({ self, block }));
  }

  private forEachRecord(
    span: Span,
    self: Expression,
    body: (at: Position) => Statement[],
  ): Statement[] {
    if (!this.byBlock) return body({ self });
    return forEach(span, this.shape.address, (block) => body({ self, block }));
  }

  /** Whether the core waits for no access, and all its stores have been performed. */
  isAtRest(span: Span, self: Expression): Expression {
    const isIdle = not(this.accessOf(span, self).isWaiting);
    return this.retired ? all(span, isIdle, this.retired.isDrained(span, self)) : isIdle;
  }

  private hasRetired(span: Span, self: Expression, cell: WordAddress): Expression {
    return this.retired?.hasStoreTo(span, self, cell) ?? truth(span, false);
  }

  private operation(span: Span, name: string): Expression {
    return literal(span, this.operations, this.operations.members.indexOf(name));
  }

  /** A model's own `operation Atomic` is not. */
  private isAtomic(operation: string): boolean {
    return operation === "Atomic" && this.repertoire.hasAtomics;
  }

  /** The access that a core has waiting, if any. Of several, it is the one for `block`. */
  accessOf(span: Span, self: Expression, block?: Expression): Access {
    const { fields, hasAtomics, hasSynonyms } = this.repertoire;
    const [record, operation] = [
      this.part(span, { self, block }),
      this.part(span, { self, block }, "operation"),
    ];
    // These are none for an access that has no such part.
    const optional = (name: string, type: Shape["word"]): Expression => {
      const value = readIfNeeded(record, name, type);
      return value.kind === "literal" ? value : field(span, record, name);
    };
    return {
      isWaiting: block
        ? this.isTaken(span, { self, block })
        : this.inSomeRecord(span, self, (at) => this.isTaken(span, at)),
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
    const { is, location, word } = this.accessOf(span, core, cell.location);
    return all(span, is(operation), equal(location, cell.location), equal(word, cell.word));
  }

  /** Whether the core has room for the access beside those that it waits for. */
  private isFreeFor(span: Span, self: Expression, { block }: Access): Expression {
    if (!this.byBlock || block.kind === "undefined") {
      return not(this.accessOf(span, self).isWaiting);
    }
    const { address } = this.shape;
    const busy = countOver(span, address, (each) => this.isTaken(span, { self, block: each }));
    const hasRoom = order(span, "<", busy, integer(span, this.repertoire.outstanding));
    return all(span, not(this.isTaken(span, { self, block })), hasRoom);
  }

  /**
   * A data-race-free core uses a word only if it has synchronised with the last store to it.
   * Atomics may race with each other, but with nothing else.
   */
  mayIssue(span: Span, self: Expression, operation: string, access: Access): Expression {
    const { knowledge } = this;
    const isIdle = this.isFreeFor(span, self, access);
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
    const block = access.block.kind === "undefined" ? undefined : access.block;
    const record = this.part(span, { self, block });
    const keep = (name: string, value: Expression): Statement =>
      assign(span, field(span, record, name), value);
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
      ...(this.byBlock && !block
        ? this.forEachRecord(span, self, (at) => [assign(span, this.part(span, at), record)])
        : []),
      ...(operation === "Load" ? this.mayReturnLatest(span, self, access) : []),
      ...(knowledge && operation === "Acquire" ? knowledge.acquire(span, self) : []),
      ...(knowledge && operation === "Store" ? knowledge.write(span, self, access, false) : []),
    ];
  }

  /** A core sees its own retired stores before any other core does. */
  private mayReturnLatest(span: Span, self: Expression, cell: WordAddress): Statement[] {
    if (this.driver) return [];
    const latest = this.latestAt(span, cell);
    const seen = this.retired?.forwarded(span, self, cell, latest) ?? latest;
    return [include(span, this.part(span, { self, block: cell.location }, "current"), seen)];
  }

  private isPerformed(handling: Handling): Expression {
    return this.repertoire.hasPerform
      ? not(isNone(this.part(handling.span, handling, "performed")))
      : truth(handling.span, false);
  }

  /**
   * Makes the core's oldest retired store for the block take effect on the target, or else the store or
   * atomic that it waits for. `then` gives what follows, for whichever it is.
   */
  perform(handling: Handling, then: (access: Access) => Statement[]): Statement[] {
    const { span, self, block, access } = handling;
    const waited = (): Statement[] => [...this.performWaiting(handling), ...then(access)];
    if (!this.retired) return waited();
    const taken = handling.declare("drained", this.retired.entry);
    const store = this.newAccess(span, "Store", this.retired.partsOf(taken));
    return [
      ...this.retired.take(span, self, block, taken),
      ...either(isNone(store.value), waited, () => [
        ...this.store({ ...handling, access: store, isRetired: true }),
        ...then(store),
      ]),
    ];
  }

  /** Its core goes on waiting. */
  private performWaiting(handling: Handling): Statement[] {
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
      assign(span, this.part(span, handling, "performed"), truth(span, true)),
    ];
  }

  finish(offered: Completion): Statement[] {
    const { access } = offered;
    return this.ending(offered, (completion) =>
      this.operations.members.flatMap((operation) =>
        when(access.is(operation), () => [
          ...this.complete(operation, completion),
          ...offered.checks.noteFinish(operation),
        ]),
      ),
    );
  }

  /** Frees the core from a store that is yet to be performed. */
  retire(offered: Completion): Statement[] {
    const { span, self, access } = offered;
    const isDue = all(span, access.is("Store"), not(this.isPerformed(offered)));
    return this.ending(offered, ({ after }) => [
      check(span, isDue, "error", "only a store that has not been performed can retire"),
      ...when(access.is("Store"), () => [
        (this.retired as RetiredStores).add(span, self, access),
        ...after("Store", none(span, this.shape.value)),
      ]),
      ...offered.checks.noteFinish("Store"),
    ]);
  }

  private ending(offered: Completion, body: (completion: Completion) => Statement[]): Statement[] {
    const { span, self, access, block } = offered;
    const after: Completion["after"] = (operation, result) =>
      this.driver?.finished(self, operation, result) ?? offered.after(operation, result);
    const isForBlock = block
      ? some(span, isNone(access.block), equal(access.block, block))
      : truth(span, true);
    const isWaiting = this.isTaken(span, offered);
    const free = (at: Position): Statement[] => {
      const record = this.part(span, at);
      return [assign(span, record, none(span, record.type))];
    };
    return [
      check(span, all(span, isWaiting, isForBlock), "error", "there is no access to finish here"),
      ...body({ ...offered, after }),
      ...either(
        this.byBlock ? this.isTaken(span, { self }) : truth(span, false),
        () => [...free({ self }), ...this.forEachRecord(span, self, free)],
        () => free(offered),
      ),
    ];
  }

  private complete(operation: string, completion: Completion): Statement[] {
    const { span, source, after } = completion;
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
      ...(operation === "Release" ? this.publish(completion) : []),
      ...after(operation, result),
    ];
  }

  /** Data-race-free cores take a release to mean that the stores before it can be seen. */
  private publish({ span, self, checks }: Completion): Statement[] {
    if (!this.knowledge) return [];
    const isDrained = this.retired?.isDrained(span, self) ?? truth(span, true);
    const wrong = "a release finishes before an earlier store of its core is performed";
    return [
      ...checks.demand("data-value", isDrained, wrong),
      ...this.knowledge.release(span, self),
    ];
  }

  private returns(operation: string, completion: Completion, wrong: string): Statement[] {
    const { span, access, checks, after } = completion;
    const source = completion.source as Expression;
    const result = source.type === this.shape.value ? source : elementOf(span, source, access.word);
    const isCurrent = contains(this.part(span, completion, "current"), result);
    return [
      ...(this.returned ? [assign(span, read(span, this.returned), result)] : []),
      ...after(operation, result),
      ...checks.demand("data-value", isCurrent, wrong),
    ];
  }

  private finishLoad(completion: Completion): Statement[] {
    const { span, self, access, source, needs } = completion;
    if (!source) return misuse(span, "there is no data here to finish a load with");
    const wrong = "a load returns no value, or one that was not current while it waited";
    const usesLine = not(this.hasRetired(span, self, access));
    return [...when(usesLine, () => needs("read")), ...this.returns("Load", completion, wrong)];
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
      ...this.keepsOrder(handling),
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
    return [
      ...this.keepsOrder(handling),
      ...this.findsLatest(handling, wrong),
      ...this.write(handling),
    ];
  }

  private keepsOrder({ span, self, access, checks, isRetired }: Handling): Statement[] {
    if (isRetired) return [];
    const wrong = "a write overtakes a retired store of its own core to the same word";
    return checks.demand("data-value", not(this.hasRetired(span, self, access)), wrong);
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

  private write({ span, self, access, target, isRetired }: Handling): Statement[] {
    const { word, value } = access;
    const place = element(span, target as Expression, word);
    const writes = [assign(span, place, value), assign(span, this.latestAt(span, access), value)];
    const { driver } = this;
    if (driver) {
      const needed = driver.needsLatest ? writes : [writes[0]];
      return isRetired ? needed : driver.writing(self, place, needed);
    }
    const sees = (core: Expression): Expression =>
      all(span, this.awaits(span, core, "Load", access), not(this.hasRetired(span, core, access)));
    return [
      ...writes,
      ...forEach(span, this.shape.cache, (other) =>
        when(sees(other), () => [
          include(span, this.part(span, { self: other, block: access.location }, "current"), value),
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
