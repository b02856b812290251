// Drives the cores by tables of stops. Each start belongs to one workload, and so does all that
// follows it, so one kernel and one search serve many programs.

import * as build from "../../core/expressions.js";
import type { Block, Expression, Parameter, Routine } from "../../core/model.js";
import type { Statement, Variable } from "../../core/model.js";
import { assign, check, invoke, put } from "../../core/statements.js";
import { range, valueCount, type EnumType, type Type, type UnionPart } from "../../core/types.js";
import { calculate, choice } from "../../program/lower/code.js";
import type { Span } from "../../source/source.js";
import type { Access } from "../../protocol/chip/access.js";
import type { Driver, Opening } from "../../protocol/chip/driver.js";
import { giveUpSymmetry, memberAt, numberOf } from "../../protocol/chip/identities.js";
import type { Shape } from "../../protocol/chip/shape.js";
import {
  all,
  equal,
  isNone,
  makeArray,
  none,
  not,
  ranging,
  some,
  when,
} from "../../protocol/chip/values.js";
import { isFinalLoad, PAUSES, type Stop } from "./automaton.js";
import { lookup } from "./lookup.js";
import { OPERATIONS } from "./requests.js";
import type { Workload } from "./workload.js";

const KINDS: readonly Stop["kind"][] = [...OPERATIONS, ...PAUSES];
const KIND: EnumType = { kind: "enum", name: "Stop", members: KINDS };

export const STRAY_VALUE = "an access returns no value, or one that its variable never has";

/** Where a core without a process stays. */
export const IDLE: Stop = { kind: "done", node: 0, values: new Map(), moves: [] };

export interface Numbered {
  readonly stop: Stop;
  readonly workload: Workload;
}

export class TableDriver implements Driver {
  readonly variables: readonly Variable[];
  /** By number. */
  readonly stops: readonly Numbered[];
  /** The most moves of a stop. */
  readonly choices: number;
  /** Whether a stop, given by its number, is a final load. */
  readonly isFinalLoad: (stop: Expression) => Expression;
  private readonly numbers: ReadonlyMap<Stop, number>;
  /** A row of the table of moves has a column for each choice or value, and a last one for none. */
  private readonly width: number;
  private readonly moves: (index: Expression) => Expression;
  private readonly arrive: Routine;

  /** A core may issue the protocol's own operations in `helpers` when it has a request. */
  constructor(
    private readonly span: Span,
    private readonly shape: Shape,
    private readonly workloads: readonly Workload[],
    private readonly helpers: readonly string[],
    readonly needsLatest: boolean,
  ) {
    const { cache, address, word, value } = shape;
    for (const type of [cache, address, word, value]) giveUpSymmetry(type);
    this.stops = [
      { stop: IDLE, workload: workloads[0] },
      ...workloads.flatMap((workload) => workload.stops.flat().map((stop) => ({ stop, workload }))),
    ];
    this.numbers = new Map(this.stops.map(({ stop }, number) => [stop, number]));
    this.choices = this.stops.reduce((most, { stop }) => Math.max(most, stop.moves.length), 1);
    this.width = Math.max(this.choices, valueCount(value)) + 1;
    // All but `stop` and `found` follow from the stop, and are kept to make guards cheap.
    const types = { kind: KIND, block: address, word, value, expected: value, found: value };
    const fields = Object.entries({ stop: range(0, this.stops.length), ...types }).map(
      ([name, type]) => ({ name, type }),
    );
    const type: Type = { kind: "array", index: cache, element: { kind: "record", fields } };
    this.variables = [{ role: "state", name: "process", span, type }];
    this.moves = lookup(
      span,
      this.stops.flatMap((each) => this.rowOf(each)),
    );
    this.arrive = this.arrival();
    this.isFinalLoad = this.testOf(({ stop }) => isFinalLoad(stop));
  }

  /** Compiles a predicate on stops into a test of a stop's number. */
  testOf(holds: (each: Numbered) => boolean): (stop: Expression) => Expression {
    const entries = this.stops.map((each) => (holds(each) ? 1 : undefined));
    const table = lookup(this.span, entries);
    return (stop) => not(isNone(table(stop)));
  }

  private rowOf({ stop, workload }: Numbered): (number | undefined)[] {
    return Array.from({ length: this.width }, (_, column) => {
      if (stop.kind === "done") return this.numbers.get(stop);
      const isChoice = stop.kind === "choice" || stop.kind === "hurried" || stop.kind === "warm";
      const move = stop.replies?.get(workload.values[column]) ?? stop.moves[isChoice ? column : 0];
      return move && this.numbers.get(move.to);
    });
  }

  private arrival(): Routine {
    const { span, shape } = this;
    const parameters = Object.entries({ core: shape.cache, to: range(0, this.stops.length) }).map(
      ([name, type]): Parameter => ({ role: "value", name, span, type }),
    );
    const [core, to] = parameters.map((parameter) => build.read(span, parameter));
    const locals: Variable[] = [];
    const keep = (name: string, of: (each: Numbered) => number | undefined): Block => {
      const place = this.part(core, name);
      const entry = lookup(
        span,
        this.stops.map((each) => (of(each) === -1 ? undefined : of(each))),
      )(to);
      locals.push({ role: "local", name, span, type: entry.type });
      const number = build.read(span, locals[locals.length - 1]);
      return [
        assign(span, number, entry),
        assign(span, place, none(span, place.type)),
        ...when(not(isNone(number)), () => [
          assign(span, place, memberAt(span, number, place.type as UnionPart)),
        ]),
      ];
    };
    const blockOf = ({ stop, workload }: Numbered): number =>
      workload.layout.findIndex((block) => block.includes(stop.request?.variable ?? -1));
    const valueAt =
      (name: "value" | "expected") =>
      ({ stop, workload }: Numbered): number =>
        workload.values.indexOf(stop.request?.[name] as bigint);
    const statements = [
      assign(span, this.part(core, "stop"), to),
      assign(span, this.part(core, "found"), none(span, shape.value)),
      ...keep("kind", ({ stop }) => KINDS.indexOf(stop.kind)),
      ...keep("block", blockOf),
      ...keep("word", (each) =>
        each.workload.layout[blockOf(each)]?.indexOf(each.stop.request?.variable ?? -1),
      ),
      ...keep("value", valueAt("value")),
      ...keep("expected", valueAt("expected")),
    ];
    return { name: "arrive", span, parameters, body: { locals, statements } };
  }

  part(core: Expression, name: string): Expression {
    const { span } = this;
    return build.field(span, build.element(span, build.read(span, this.variables[0]), core), name);
  }

  isAt(core: Expression, ...kinds: readonly Stop["kind"][]): Expression {
    const is = (kind: Stop["kind"]): Expression =>
      equal(this.part(core, "kind"), build.literal(this.span, KIND, KINDS.indexOf(kind)));
    return some(this.span, ...kinds.map(is));
  }

  /** The stop that a core comes to by this column of its row, if any. */
  next(core: Expression, column: Expression | number): Expression {
    return this.moves(calculate(calculate(this.part(core, "stop"), "*", this.width), "+", column));
  }

  moveTo(core: Expression, stop: Expression): Statement {
    return invoke(this.span, this.arrive, [core, stop]);
  }

  offers(self: Expression, operation: string, access: Access): Expression {
    const { span } = this;
    if (this.helpers.includes(operation)) return this.isAt(self, ...OPERATIONS);
    if (operation === "Acquire" || operation === "Release") return this.isAt(self, operation);
    const asks = (...names: ("block" | "word" | "value" | "expected")[]): Expression =>
      all(span, ...names.map((name) => equal(this.part(self, name), access[name])));
    if (operation === "Load") return all(span, this.isAt(self, "Load"), asks("block", "word"));
    if (operation === "Store") {
      return all(span, this.isAt(self, "Store", "Update"), asks("block", "word", "value"));
    }
    return operation === "Atomic"
      ? all(span, this.isAt(self, "Atomic"), asks("block", "word", "value", "expected"))
      : build.truth(span, false);
  }

  writing(self: Expression, old: Expression, write: Block): Statement[] {
    const { span } = this;
    const [isUpdate, expected] = [this.isAt(self, "Update"), this.part(self, "expected")];
    return [
      ...when(isUpdate, () => [assign(span, this.part(self, "found"), old)]),
      ...when(some(span, not(isUpdate), isNone(expected), equal(old, expected)), () => write),
    ];
  }

  finished(self: Expression, operation: string, result: Expression): Statement[] {
    const { span, shape, width } = this;
    if (!OPERATIONS.some((each) => each === operation) || this.helpers.includes(operation)) {
      return [];
    }
    const reply = operation === "Store" ? this.part(self, "found") : result;
    const column =
      reply.kind === "undefined"
        ? build.integer(span, width - 1)
        : choice(not(isNone(reply)), numberOf(span, reply, shape.value), width - 1);
    const to = this.next(self, column);
    return [
      // The narrator reads this, since a register that is not used again keeps no trace of it.
      ...[self, " ", column, "\n"].map((value) => put(span, value)),
      check(span, not(isNone(to)), "assertion", STRAY_VALUE),
      this.moveTo(self, to),
    ];
  }

  opening(): Opening {
    const { span, shape } = this;
    const starts = this.workloads.flatMap((workload) =>
      workload.starts.map((start) => ({ ...start, workload })),
    );
    const { binders, value: start } = ranging(span, "start", range(0, starts.length - 1));
    const [blocks, words] = [valueCount(shape.address), valueCount(shape.word)];
    const contents = lookup(
      span,
      starts.flatMap(({ cells, workload: { layout, values } }) =>
        Array.from({ length: blocks * words }, (_, at) => {
          const variable = layout[Math.floor(at / words)]?.[at % words];
          return variable === undefined ? 0 : values.indexOf(cells.get(variable) as bigint);
        }),
      ),
    );
    const within = (outer: Expression, inner: Expression, type: UnionPart): Expression =>
      calculate(calculate(outer, "*", valueCount(type)), "+", numberOf(span, inner, type));
    const memory = (block = build.literal(span, shape.address, 0)): Expression => {
      const word = (at: Expression): Expression =>
        contents(within(within(start, block, shape.address), at, shape.word));
      return makeArray(
        span,
        shape.word,
        (at) => memberAt(span, word(at), shape.value),
        shape.block,
      );
    };
    const statements = this.cores.map((core, process) => {
      const firsts = starts.map(({ stops }) => this.numbers.get(stops[process] ?? IDLE));
      return this.moveTo(core, lookup(span, firsts)(start));
    });
    return { binders, memory, statements };
  }

  get isDone(): Expression {
    return all(this.span, ...this.cores.map((core) => this.isAt(core, "done")));
  }

  get cores(): Expression[] {
    const { cache } = this.shape;
    return Array.from({ length: valueCount(cache) }, (_, at) =>
      build.literal(this.span, cache, at),
    );
  }
}
