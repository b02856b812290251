// The meaning of expressions and statements, as plainly as it can be put. The kernel is held
// against this, so nothing here is tuned and nothing is shared with it.

import { figure } from "../../source/diagnostic.js";
import { quote, type Span } from "../../source/source.js";
import { calculate, compare } from "../arithmetic.js";
import { isRecursive } from "../effects.js";
import { MAX_INTEGER, MAX_RECURSION } from "../limits.js";
import type {
  Binder,
  Block,
  Body,
  Expression,
  ExpressionOf,
  Mark,
  Routine,
  Statement,
  StatementOf,
  Steps,
  Variable,
} from "../model.js";
import {
  convertValue,
  describeType,
  describeValue,
  highest,
  lowest,
  splitValue,
  type ArrayType,
  type SimpleType,
  type SymbolicType,
} from "../types.js";
import {
  clearPlace,
  elementPlace,
  fieldPlace,
  firstFreeSlot,
  isOccupied,
  nextOccupied,
  placeOver,
  readCells,
  sameCells,
  setSlot,
  undefinedCells,
  writeCells,
  type Cell,
  type Cells,
  type Place,
} from "./cells.js";
import { Dropped, Fault } from "./fault.js";
import { formatValue } from "./format.js";

/** What a `return` hands back; a procedure's is empty. */
type Returned = Cells | undefined;

/** Runs code on one state, which it changes in place. */
export class Machine {
  output = "";
  private frame = new Map<Variable, Place>();
  private recursion = 0;

  constructor(
    private readonly state: Place,
    private readonly positions: ReadonlyMap<Variable, number>,
    private readonly marksHit: Set<Mark>,
  ) {}

  /** The value that a binder now gives, or the element that it has chosen. */
  boundValue(binder: Binder): Place | undefined {
    const bound = this.frame.get(binder.variable);
    if (!bound || binder.kind !== "choose") return bound;
    return elementPlace(this.place(binder.multiset), readCells(bound)[0] as number);
  }

  private lookUp(variable: Variable): Place {
    return (
      this.frame.get(variable) ?? fieldPlace(this.state, this.positions.get(variable) as number)
    );
  }

  test(expression: Expression): boolean {
    return this.number(expression) === 1;
  }

  /** Binds the variable to each of its values in turn. */
  *bindings(binder: Binder): Generator<void> {
    const { variable } = binder;
    if (binder.kind === "alias") {
      this.frame.set(variable, this.place(binder.variable.target));
      return yield;
    }
    for (const value of this.valuesOf(binder)) {
      this.frame.set(variable, placeOver(variable.type, [value]));
      yield;
    }
    this.frame.delete(variable);
  }

  runBody({ locals, statements }: Body): Returned {
    for (const local of locals) {
      this.frame.set(local, placeOver(local.type, undefinedCells(local.type)));
    }
    return this.run(statements);
  }

  private *valuesOf(binder: Binder): Generator<number> {
    if (binder.kind === "steps") return yield* this.steps(binder.steps, binder.variable.span);
    if (binder.kind === "choose") {
      const multiset = this.place(binder.multiset);
      for (
        let slot = nextOccupied(multiset, 0);
        slot >= 0;
        slot = nextOccupied(multiset, slot + 1)
      ) {
        yield slot;
      }
      return;
    }
    const type = binder.variable.type as SimpleType;
    for (let value = lowest(type); value <= highest(type); value++) yield value;
  }

  private *steps(steps: Steps, span: Span): Generator<number> {
    const [from, to] = [this.number(steps.from), this.number(steps.to)];
    const step = steps.step ? this.number(steps.step) : steps.neverEmpty && to < from ? -1 : 1;
    if (step === 0) throw new Fault("error", "a loop has a step of 0", span);
    if (steps.neverEmpty && (to - from) * step < 0) {
      throw new Fault("error", `a loop from ${from} by ${step} steps away from ${to}`, span);
    }
    for (let value = from; step > 0 ? value <= to : value >= to; value += step) yield value;
  }

  /** Where a value is stored; one that is not stored gets a place of its own. */
  private place(expression: Expression): Place {
    switch (expression.kind) {
      case "variable":
        return this.lookUp(expression.variable);
      case "field":
        return fieldPlace(this.place(expression.record), expression.index);
      case "element": {
        const array = this.place(expression.array);
        const first = lowest((array.type as ArrayType).index);
        return elementPlace(array, this.number(expression.index) - first);
      }
      case "slot":
        return elementPlace(...this.occupiedSlot(expression));
      default:
        return placeOver(expression.type, this.value(expression));
    }
  }

  private occupiedSlot(use: ExpressionOf<"slot"> | StatementOf<"remove">): [Place, number] {
    const multiset = this.place(use.multiset);
    const slot = this.number(use.slot);
    if (isOccupied(multiset, slot)) return [multiset, slot];
    throw new Fault("range", `'${quote(use.span)}' names an element that is gone`, use.span);
  }

  private number(expression: Expression): number {
    const [cell] = this.value(expression);
    if (cell !== undefined) return cell;
    throw new Fault("undefined", `'${quote(expression.span)}' is undefined`, expression.span);
  }

  private value(expression: Expression): Cells {
    switch (expression.kind) {
      case "variable":
      case "field":
      case "element":
      case "slot":
        return readCells(this.place(expression));
      case "undefined":
        return undefinedCells(expression.type);
      case "conditional":
        return this.value(this.test(expression.condition) ? expression.then : expression.otherwise);
      case "call":
        return this.callKeepingState(expression);
      case "literal":
        return [expression.value];
      case "defined":
        return [this.number(expression.operand)];
      case "convert":
        return [this.convert(expression)];
      case "arithmetic":
        return [this.calculate(expression)];
      case "count":
        return [this.count(expression.binder, expression.condition)];
      default:
        return [Number(this.decide(expression))];
    }
  }

  private decide(test: Expression): boolean {
    switch (test.kind) {
      case "order":
        return compare(test.operator, this.number(test.left), this.number(test.right));
      case "equal":
        return sameCells(this.value(test.left), this.value(test.right));
      case "not":
        return !this.test(test.operand);
      case "and":
        return test.operands.every((operand) => this.test(operand));
      case "or":
        return test.operands.some((operand) => this.test(operand));
      case "forall":
        return !this.someGives(false, test.binder, test.condition);
      case "exists":
        return this.someGives(true, test.binder, test.condition);
      case "isUndefined":
        return this.value(test.operand)[0] === undefined;
      case "isMember": {
        const [value] = this.value(test.operand);
        const type = test.operand.type as SymbolicType;
        return value !== undefined && splitValue(type, value)[0] === test.part;
      }
      default:
        throw new Error(`${test.kind} is not a test`);
    }
  }

  private someGives(wanted: boolean, binder: Binder, condition: Expression): boolean {
    for (const _ of this.bindings(binder)) if (this.test(condition) === wanted) return true;
    return false;
  }

  private count(binder: Binder, condition: Expression): number {
    let count = 0;
    for (const _ of this.bindings(binder)) if (this.test(condition)) count++;
    return count;
  }

  private convert({ operand, type, span }: ExpressionOf<"convert">): Cell {
    const [value] = this.value(operand);
    if (value === undefined) return undefined;
    const from = operand.type as SimpleType;
    const converted = convertValue(value, from, type as SimpleType);
    if (converted !== undefined) return converted;
    const target = describeType(type.kind === "range" ? { ...type, name: undefined } : type);
    const shown = describeValue(from, value);
    const what = shown === quote(span) ? shown : `'${quote(span)}' is ${shown}, which`;
    throw new Fault("range", `${what} is outside ${target}`, span);
  }

  private calculate({ operator, left, right, span }: ExpressionOf<"arithmetic">): number {
    const result = calculate(operator, this.number(left), this.number(right));
    if (Math.abs(result) <= MAX_INTEGER) return result;
    if (Number.isNaN(result)) {
      throw new Fault("error", `division by zero in '${quote(span)}'`, span);
    }
    throw new Fault("range", `integer overflow in '${quote(span)}'`, span);
  }

  /** Restores `mustKeep` even if the call fails, since other guards are evaluated afterwards. */
  private callKeepingState({ routine, args, span, mustKeep }: ExpressionOf<"call">): Cells {
    if (!mustKeep) return this.call(routine, args, span);
    const places = mustKeep.map((variable) => this.lookUp(variable));
    const before = places.map(readCells);
    try {
      const result = this.call(routine, args, span);
      const changed = mustKeep.find((_, at) => !sameCells(readCells(places[at]), before[at]));
      if (!changed) return result;
      const rule = "a guard or a property must not change the state";
      throw new Fault("error", `'${quote(span)}' changes '${changed.name}', but ${rule}`, span);
    } finally {
      places.forEach((place, at) => writeCells(place, before[at]));
    }
  }

  private call(routine: Routine, args: readonly Expression[], span: Span): Cells {
    const frame = new Map<Variable, Place>();
    routine.parameters.forEach((parameter, at) => {
      const isCopy = parameter.role === "value";
      frame.set(
        parameter,
        isCopy ? placeOver(parameter.type, this.value(args[at])) : this.place(args[at]),
      );
    });
    const { frame: outerFrame, recursion } = this;
    if (isRecursive(routine) && recursion === MAX_RECURSION) throw endlessRecursion(routine, span);
    if (isRecursive(routine)) this.recursion++;
    this.frame = frame;
    try {
      const result = this.runBody(routine.body);
      if (result || !routine.result) return result ?? [];
      throw new Fault("error", `'${routine.name}' ended without returning a value`, routine.span);
    } finally {
      [this.frame, this.recursion] = [outerFrame, recursion];
    }
  }

  private run(block: Block): Returned {
    for (const statement of block) {
      const returned = this.execute(statement);
      if (returned) return returned;
    }
    return undefined;
  }

  private execute(statement: Statement): Returned {
    switch (statement.kind) {
      case "if": {
        const taken = statement.branches.find(({ condition }) => this.test(condition));
        return this.run(taken?.body ?? statement.otherwise);
      }
      case "switch": {
        const subject = this.value(statement.subject);
        const matches = (label: Expression): boolean => sameCells(subject, this.value(label));
        const taken = statement.cases.find(({ labels }) => labels.some(matches));
        return this.run(taken?.body ?? statement.otherwise);
      }
      case "while":
        return this.repeat(statement);
      case "bind":
        for (const _ of this.bindings(statement.binder)) {
          const returned = this.run(statement.body);
          if (returned) return returned;
        }
        return undefined;
      case "return":
        return statement.value ? this.value(statement.value) : [];
      default:
        return void this.perform(statement);
    }
  }

  private repeat({ condition, body, limit, span }: StatementOf<"while">): Returned {
    for (let turns = 1; this.test(condition); turns++) {
      if (turns > limit) {
        const advice = "if it does end, raise --loop-limit";
        throw new Fault("error", `a while loop took over ${figure(limit)} turns; ${advice}`, span);
      }
      const returned = this.run(body);
      if (returned) return returned;
    }
    return undefined;
  }

  private perform(action: Statement): void {
    switch (action.kind) {
      case "assign": {
        const value = this.value(action.value);
        return writeCells(this.place(action.target), value);
      }
      case "clear":
        return clearPlace(this.place(action.target));
      case "invoke":
        return void this.call(action.routine, action.args, action.span);
      case "check":
        if (this.test(action.condition)) return;
        throw new Fault(action.failure, action.name, action.span, action);
      case "assume":
        if (!this.test(action.condition)) throw new Dropped();
        return;
      case "cover":
        if (this.test(action.condition)) this.marksHit.add(action.mark);
        return;
      case "put":
        return this.put(action.value);
      case "add":
        return this.add(action);
      case "remove":
        return setSlot(...this.occupiedSlot(action));
      default:
        throw new Error(`${action.kind} is not a simple statement`);
    }
  }

  private put(value: Expression | string): void {
    const text = typeof value === "string" ? value : formatValue(this.place(value));
    if (this.output.length < MAX_OUTPUT) this.output += text;
  }

  private add({ multiset, value, span }: StatementOf<"add">): void {
    const element = this.value(value);
    const place = this.place(multiset);
    const slot = firstFreeSlot(place);
    if (slot === undefined) throw new Fault("range", `'${quote(multiset.span)}' is full`, span);
    setSlot(place, slot, element);
  }
}

/** Characters of `put` output kept for one step, which may be an endless loop. */
const MAX_OUTPUT = 10_000;

const endlessRecursion = ({ name }: Routine, span: Span): Fault =>
  new Fault(
    "error",
    `the recursion of '${name}' goes over ${figure(MAX_RECURSION)} calls deep`,
    span,
  );
