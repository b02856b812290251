// The trees of the threads of a C test. Locals are registers, and each call of a helper is a copy of
// its body, whose places and accesses keep the helper's sites.

import { reject } from "../../../source/diagnostic.js";
import type { Name, Span } from "../../../source/source.js";
import { assign } from "../../program.js";
import { addressOf, binary, cellTerm, constant, FALSE, TRUE } from "../../terms.js";
import { Labels, type Label } from "../../tree.js";
import { checkArguments, type CCall } from "./c-calls.js";
import { Emitter } from "./c-emitter.js";
import { CEvaluator } from "./c-expressions.js";
import type { Destination } from "./c-place.js";
import { CScope, pointerToObject } from "./c-scope.js";
import type { CCase, CDeclaration, CLoop, CStatement, CSwitch } from "./c-statements.js";
import type { CExpression } from "./c-syntax.js";
import {
  commonType,
  completed,
  convert,
  converted,
  isAggregate,
  LONG,
  pointeeOf,
  SIZE,
  pointerTo,
  type CType,
  type CValue,
} from "./c-types.js";
import type { CFunction, CUnit } from "./c-unit.js";
import type { TestBuilder } from "./test-builder.js";

const MAX_CALL_DEPTH = 16;

/** A thread's parameter is the address of its location, whether or not it is written with a star. */
const addressType = (type: CType): CType => (type.kind === "pointer" ? type : pointerTo(type));

/** Before the initial state is read, since that may name the members of a structure. */
export function implyTypes({ globals, threads }: CUnit, { implied }: TestBuilder): void {
  const parameters = threads.flatMap((thread) => thread.parameters).reverse();
  for (const { name, type } of parameters) implied.set(name.text, pointeeOf(addressType(type)));
  for (const { name, array } of parameters) if (array) implied.set(name.text, array);
  for (const { name, type } of globals) implied.set(name.text, completed(type));
}

export function emitThreads(unit: CUnit, test: TestBuilder): void {
  const globals = declareGlobals(unit, test);
  for (const thread of unit.threads) {
    const { body } = test.addThread(thread.name);
    new Frame({ unit, globals }, new Emitter(test, test.threads.length - 1, body), [
      thread,
    ]).thread();
  }
}

/** Gives a pointer to each. An array of the initial state counts too, as its name is its address. */
function declareGlobals(unit: CUnit, test: TestBuilder): Map<string, CValue> {
  const globals = new Map<string, CValue>();
  for (const { name, type } of unit.globals) {
    if (globals.has(name.text)) reject(name, `'${name.text}' is declared twice`);
    const cell = test.variable(name);
    test.checkShape(name, cell, type);
    if (!isAggregate(type)) test.declareType(cell, completed(type));
    globals.set(name.text, pointerToObject(cell, test.aggregates.get(cell)?.type ?? type));
  }
  for (const [cell, { type }] of test.aggregates) {
    const name = test.cells[cell].name.replace(/[.[].*/, "");
    if (type.kind === "array") globals.set(name, pointerToObject(cell, type));
  }
  const emitter = new Emitter(test, -1, []);
  const evaluator = new CEvaluator(emitter, new CScope(emitter, globals), () => undefined);
  for (const { name, parts = [] } of unit.globals) {
    for (const { offset, value } of parts) {
      const { term } = evaluator.value(unwrapped(value));
      if (term.kind !== "constant") reject(value.span, "expected a constant or an address");
      const cell = test.cellAt(test.address(name) + BigInt(offset)) as number;
      test.cells[cell].initial = term.value;
    }
  }
  return globals;
}

const unwrapped = (value: CExpression): CExpression =>
  value.kind === "call" && /^ATOMIC_(VAR_)?INIT$/.test(value.name.text) && value.args.length === 1
    ? value.args[0]
    : value;

interface Surroundings {
  readonly unit: CUnit;
  readonly globals: ReadonlyMap<string, CValue>;
}

/** One thread, or one call of a helper. */
class Frame {
  private readonly own: CFunction;
  private readonly scope: CScope;
  private readonly evaluator: CEvaluator;
  private readonly labels: Labels;
  private readonly end = Symbol("end");
  /** The targets of `continue` and `break`, the innermost last. */
  private readonly loops: { next?: Label; exit: Label }[] = [];
  private readonly cases = new Map<CCase, Label>();
  /** The locals in scope. The first `outerNames` of them belong to enclosing blocks. */
  private readonly declared: string[] = [];
  private outerNames = 0;
  /** Where a helper leaves its result. */
  private result?: number;

  constructor(
    private readonly surroundings: Surroundings,
    private readonly emitter: Emitter,
    /** The thread, and the helpers that are under way. */
    private readonly stack: readonly CFunction[],
  ) {
    this.own = stack[stack.length - 1];
    const { text } = this.own.name;
    this.scope = new CScope(emitter, surroundings.globals, stack.length > 1 ? text : undefined);
    this.evaluator = new CEvaluator(emitter, this.scope, (call, into) => this.inline(call, into));
    this.labels = new Labels(text);
  }

  thread(): void {
    const { test } = this.emitter;
    for (const { name, type: written } of this.own.parameters) {
      const [type, cell] = [addressType(written), test.variable(name)];
      const [pointee, whole] = [pointeeOf(type), test.aggregates.get(cell)?.type];
      if (isAggregate(pointee) && whole?.kind !== "array") test.checkShape(name, cell, pointee);
      if (!whole) test.declareType(cell, pointee);
      this.scope.values.set(name.text, { ...pointerToObject(cell, pointee), type });
    }
    this.statement(this.own.body.statement);
    this.finish();
  }

  private finish(): void {
    this.emitter.label(this.end);
    this.labels.checkUses();
  }

  private inline(call: CCall, into?: Destination): CValue | undefined {
    const { surroundings, emitter, stack } = this;
    const helper = surroundings.unit.helpers.get(call.name.text);
    if (!helper) return undefined;
    if (stack.includes(helper)) {
      reject(call.name, `'${call.name.text}' calls itself, and recursion is not supported`);
    }
    if (stack.length > MAX_CALL_DEPTH) reject(call.name, `calls nest over ${MAX_CALL_DEPTH} deep`);
    checkArguments(call, helper.parameters.length);
    if ([helper.result, ...helper.parameters.map(({ type }) => type)].some(isAggregate)) {
      reject(helper.name, "a structure cannot be passed or returned whole; use a pointer to it");
    }
    const args = this.evaluator.operands(call.args);
    const frame = new Frame(surroundings, emitter, [...stack, helper]);
    const result = (frame.result = into?.register ?? emitter.temporary(call.span));
    if (!emitter.isDry) emitter.calling(() => frame.helper(call.span, args));
    return { term: cellTerm(result), type: completed(helper.result) };
  }

  /** The steps that enter and leave it keep its places apart from those of its caller. */
  private helper(call: Span, args: readonly CValue[]): void {
    const {
      emitter,
      scope,
      own: { name, parameters, body, uses },
    } = this;
    const assignments = parameters.flatMap((parameter, at) => {
      const type = completed(parameter.type);
      const value = converted(args[at], type);
      const mayChange = [uses.assigned, uses.addressed].some((names) =>
        names.has(parameter.name.text),
      );
      if (value.term.kind === "constant" && !mayChange) {
        scope.values.set(parameter.name.text, value);
        return [];
      }
      this.declared.push(parameter.name.text);
      return [{ register: this.local(parameter.name, type), value: value.term }];
    });
    emitter.emit(call, [assign(...assignments)]);
    this.statement(body.statement);
    if (body.statement.kind !== "block" || body.statement.items.at(-1)?.kind !== "return") {
      this.offer(body.endSlot);
      emitter.emit(body.end, [], `end of ${name.text}`);
    }
    this.finish();
  }

  private local(name: Name, type: CType): number {
    const cell = this.scope.declare(name, type);
    if (this.own.uses.addressed.has(name.text)) this.emitter.addressed.add(cell);
    return cell;
  }

  private offer(slot?: number): void {
    const isFree = slot !== undefined && !this.surroundings.unit.slots[slot].within?.isInMacro;
    if (isFree) this.emitter.place(slot);
  }

  private scoped(emit: () => void): void {
    const { declared, outerNames } = this;
    this.outerNames = declared.length;
    emit();
    for (const name of declared.splice(this.outerNames)) this.scope.leave(name);
    this.outerNames = outerNames;
  }

  private statement(statement: CStatement): void {
    const { emitter, evaluator } = this;
    for (const label of statement.labels ?? []) emitter.label(this.labels.define(label));
    for (const entry of statement.entries ?? []) emitter.label(this.cases.get(entry) as Label);
    this.offer(statement.slot);
    emitter.startStatement();
    switch (statement.kind) {
      case "block":
        return this.scoped(() => statement.items.forEach((item) => this.statement(item)));
      case "declare":
        return statement.declarations.forEach((declaration) => this.declare(declaration));
      case "evaluate":
        return void evaluator.value(statement.expression);
      case "if": {
        const { header, test, then, otherwise } = statement;
        return emitter.choose(
          header,
          evaluator.value(test).term,
          () => this.statement(then),
          () => otherwise && this.statement(otherwise),
        );
      }
      case "loop":
        return this.scoped(() => this.loop(statement));
      case "switch":
        return this.switch(statement);
      case "return":
        return this.leave(statement.span, statement.value);
      default:
        emitter.emit(statement.span);
        return emitter.goTo(this.targetOf(statement));
    }
  }

  private targetOf(jump: CStatement & { kind: "goto" | "break" | "continue" }): Label {
    if (jump.kind === "goto") return this.labels.use(jump.label);
    const target = this.loops.at(-1)?.[jump.kind === "break" ? "exit" : "next"];
    return target ?? reject(jump.span, `'${jump.kind}' stands outside a loop`);
  }

  private switch({ header, test, cases, body }: CSwitch): void {
    const { emitter, evaluator, loops } = this;
    const [exit, tested] = [Symbol("exit"), evaluator.value(test)];
    const promoted = commonType(tested.type, tested.type);
    let otherwise: Label = exit;
    emitter.emit(header);
    for (const entry of cases) {
      const { span, value } = entry;
      const label = Symbol("case");
      this.cases.set(entry, label);
      if (value === undefined) otherwise = label;
      else {
        const wanted = convert({ term: constant(value), type: value < 0n ? LONG : SIZE }, promoted);
        emitter.choose(span, binary("==", tested.term, wanted), () => emitter.goTo(label));
      }
    }
    emitter.goTo(otherwise);
    loops.push({ next: loops.at(-1)?.next, exit });
    this.statement(body);
    loops.pop();
    emitter.label(exit);
  }

  private leave(span: Span, expression?: CExpression): void {
    const { emitter, result: register } = this;
    const given = expression && this.evaluator.value(expression);
    const value = given && convert(given, completed(this.own.result));
    emitter.emit(span, value && register !== undefined ? [assign({ register, value })] : []);
    emitter.goTo(this.end);
  }

  /** A local is a register for the whole function, so one cannot hide another. */
  private declare({ name, type, parts, span }: CDeclaration): void {
    const {
      evaluator,
      declared,
      emitter,
      emitter: { test },
    } = this;
    if (declared.slice(0, this.outerNames).includes(name.text)) {
      reject(name, `'${name.text}' hides another local, which is not supported`);
    }
    declared.push(name.text);
    const first = this.local(name, completed(type));
    if (!parts) return;
    if (!isAggregate(type)) {
      return void evaluator.assignLocal({ kind: "name", name, span: name }, parts[0].value, span);
    }
    const values = evaluator.inSequence(parts.map(({ value }) => value));
    const given = new Map(
      parts.map((part, at) => [
        test.cellAt(addressOf(first) + BigInt(part.offset)),
        convert(values[at], part.type),
      ]),
    );
    const assignments = test
      .cellsAround(addressOf(first))
      .map((register) => ({ register, value: given.get(register) ?? FALSE }));
    emitter.emit(span, [assign(...assignments)]);
  }

  private loop({ keyword, header, first, test, step, body, tail }: CLoop): void {
    const { emitter, evaluator } = this;
    const [next, exit] = [Symbol("next"), Symbol("exit")];
    const check = (condition: CExpression | undefined, span: Span): void =>
      emitter.choose(span, condition ? evaluator.value(condition).term : TRUE, undefined, () =>
        emitter.goTo(exit),
      );
    if (first) this.statement(first);
    const head = emitter.head(keyword);
    check(test, header);
    this.loops.push({ next, exit });
    this.statement(body.statement);
    this.loops.pop();
    this.offer(body.endSlot);
    emitter.emit(body.end, [], "end of the loop's body");
    emitter.label(next);
    if (step) evaluator.value(step);
    if (tail) check(tail.test, tail.span);
    emitter.goTo(head);
    emitter.label(exit);
  }
}
