// Expressions to core. Calls and checks become statements, which are emitted before the value's use.

import { convert } from "../../core/expressions.js";
import type { ArithmeticOperator, Expression, OrderOperator, Routine } from "../../core/model.js";
import { isSimple } from "../../core/types.js";
import { quote, type Span } from "../../source/source.js";
import { IN_PORT, MESSAGE_BUFFER } from "../externals/buffers.js";
import { COMMANDS, CONVERSIONS, DATA_BLOCK, permissionOfState } from "../externals/functions.js";
import { DMA_SEQUENCER, SEQUENCER } from "../externals/sequencers.js";
import { NET_DEST, PERSISTENT_TABLE, SET } from "../externals/sets.js";
import { CACHE, DIRECTORY, PERFECT_CACHE, TBE_TABLE, TIMERS } from "../externals/tables.js";
import { isSettable } from "../setup/settings.js";
import { expressionsIn, operandsOf, partsOf, statementsIn } from "../syntax/tree.js";
import type * as tree from "../syntax/tree.js";
import { Build, unmodelled, Unmodelled } from "../system/build.js";
import { NULL, type Pool } from "../system/controller.js";
import { Call, type External, type SliccFrame, type Lowering } from "../system/frame.js";
import { isDestination } from "../system/values.js";
import { DIAGNOSTICS } from "../types/check.js";
import { objectsOf, type Field, type Signature } from "../types/symbols.js";

/** The models of the external types that a machine has objects of. */
const OBJECTS = new Map([
  ["CacheMemory", CACHE],
  ["DirectoryMemory", DIRECTORY],
  ["PerfectCacheMemory", PERFECT_CACHE],
  ["TBETable", TBE_TABLE],
  ["TimerTable", TIMERS],
  ["PersistentTable", PERSISTENT_TABLE],
  ["Sequencer", SEQUENCER],
  ["DMASequencer", DMA_SEQUENCER],
  ["InPort", IN_PORT],
  ["MessageBuffer", MESSAGE_BUFFER],
]);

/** The models of the external types that are values. */
const VALUES = new Map([
  ["NetDest", NET_DEST],
  ["Set", SET],
  ["DataBlock", DATA_BLOCK],
]);

/** One of the protocol's functions, lowered for this frame's controller and mode. */
export type Functions = (signature: Signature, at: Span) => { routine: Routine; mayStop: boolean };

export class Expressions implements Lowering {
  constructor(
    private readonly frame: SliccFrame,
    private readonly functions: Functions,
  ) {}

  value(expression: tree.Expression): Expression {
    const value = this.evaluate(expression);
    if (value) return value;
    const { span } = expression;
    return unmodelled(
      span,
      `the value of '${quote(span)}', a ${this.frame.typeOf(expression).name},`,
    );
  }

  /** Keeps only the expression's effects and failures. It reads no field that is not needed. */
  discard(expression: tree.Expression): void {
    const { frame } = this;
    const isCall = (each: tree.Expression): boolean =>
      each.kind === "method" || (each.kind === "call" && !this.isConversion(each));
    if (expression.kind === "field") {
      if (frame.controller.poolOf(frame.typeOf(expression.target))) this.record(expression.target);
    } else if (isCall(expression)) this.evaluate(expression);
    else if (isLogical(expression) && partsOf(expression).some(hasOperandsThatRun)) {
      this.evaluate(expression);
    } else operandsOf(expression).forEach((each) => this.discard(each));
  }

  /** The field or machine variable that an assignment to this expression would write. */
  fieldOf(target: tree.Expression): Field | undefined {
    const { frame } = this;
    if (target.kind === "field") return frame.typeOf(target.target).fields.get(target.name.text);
    if (target.kind !== "name" || frame.names.has(target.name.text)) return undefined;
    return frame.controller.machine.variables.find(({ name }) => name === target.name.text);
  }

  /** Lowers with all that is read counting as going `into` a field, or with none as needed. */
  flowing<T>(into: Field | undefined, lower: () => T): T {
    const outer = this.frame.into;
    this.frame.into = into;
    const result = lower();
    this.frame.into = outer;
    return result;
  }

  private isConversion(call: tree.ExpressionOf<"call">): boolean {
    const { text } = call.name;
    const isGenerated = /_to_(string|permission)$/.test(text);
    return !this.calleeOf(call)?.declaration?.body && (CONVERSIONS.has(text) || isGenerated);
  }

  private calleeOf(call: tree.Expression): Signature | undefined {
    return this.frame.system.plan.protocol.callees.get(call);
  }

  private evaluate(expression: tree.Expression): Expression | undefined {
    const { frame } = this;
    const b = new Build(expression.span);
    switch (expression.kind) {
      case "number":
        return Number.isInteger(expression.value) ? b.int(expression.value) : undefined;
      case "boolean":
        return b.truth(expression.value);
      case "string":
      case "new":
        return undefined;
      case "null":
        return b.literal(NULL, 0);
      case "member":
        return b.member(
          frame.system.values.enumeration(frame.typeOf(expression)),
          expression.member.text,
        );
      case "name":
        return this.name(b, expression.name.text);
      case "field":
        return this.field(b, expression);
      case "cast": {
        const type = frame.represent(frame.typeOf(expression));
        return type && convert(this.value(expression.operand), type);
      }
      case "valid":
        return b.not(b.equal(this.value(expression.operand), b.literal(NULL, 0)));
      case "unary":
        if (expression.operator === "!") return b.not(this.value(expression.operand));
        if (expression.operator !== "-") unmodelled(b.span, `'${expression.operator}'`);
        return b.calculate(b.int(0), "-", this.value(expression.operand));
      case "binary":
        return isLogical(expression) ? this.logical(b, expression) : this.binary(b, expression);
      case "call":
        if (this.isConversion(expression)) return this.call(b, expression);
        return this.flowing(undefined, () => this.call(b, expression));
      case "method":
        return this.flowing(undefined, () => this.method(b, expression));
    }
  }

  private name(b: Build, name: string): Expression | undefined {
    const { frame } = this;
    const { system, controller, self } = frame;
    const { machine } = controller;
    const local = frame.names.get(name);
    if (local) return local.place && { ...local.place, span: b.span };
    const field = machine.scope.findValue(name) as Field;
    if (!system.values.plain(field.type)) return undefined;
    if (machine.variables.includes(field)) {
      system.plan.usage.note(field, frame.into);
      return frame.own(b, name);
    }
    if (machine.parameters.includes(field)) {
      if (!isSettable(field)) return undefined;
      const value = system.plan.settings.parameter(machine, field);
      if (value !== undefined) return typeof value === "number" ? b.int(value) : b.truth(value);
      throw new Unmodelled(b.span, `gem5 sets '${name}' in Python; give it with -D ${name}=VALUE`);
    }
    if (name === "machineID") return self;
    if (name === "version") return system.ids.numberOf(b, self, [controller.id]);
    return name === "clusterID" ? b.int(0) : undefined;
  }

  /** A message, or the entry that a pointer refers to. */
  private record(target: tree.Expression): Expression {
    const { frame } = this;
    const pool = frame.controller.poolOf(frame.typeOf(target));
    const value = this.flowing(undefined, () => this.value(target));
    return pool ? this.follow(target.span, pool, frame.keep(new Build(target.span), value)) : value;
  }

  private follow(span: Span, pool: Pool, pointer: Expression): Expression {
    const { frame } = this;
    const b = new Build(span);
    frame.require(span, b.not(b.equal(pointer, b.literal(NULL, 0))), `${quote(span)} is null`);
    const entry = frame.controller.entryAt(b, frame.self, pool, pointer);
    frame.require(span, b.isSet(b.at(entry, "$present")), `${quote(span)} has been freed`);
    return entry;
  }

  private field(b: Build, expression: tree.ExpressionOf<"field">): Expression | undefined {
    const { frame } = this;
    const { system } = frame;
    const { target, name } = expression;
    const field = this.fieldOf(expression);
    if (!field || !system.values.plain(field.type)) return undefined;
    if (isDestination(frame.typeOf(target), field)) return this.destinationOf(target);
    system.plan.usage.note(field, frame.into);
    return b.at(this.record(target), name.text);
  }

  destinationOf(message: tree.Expression): Expression {
    const { frame } = this;
    const b = new Build(message.span);
    const local = message.kind === "name" ? frame.names.get(message.name.text) : undefined;
    if (!local?.place) unmodelled(b.span, "a message other than in_msg and out_msg");
    if (local.destination) return local.destination;
    const alone = frame.temporary(b, frame.system.ids.set, "destination");
    frame.emit(b.erase(alone), b.raise(b.at(alone, frame.self)));
    return alone;
  }

  private logical(b: Build, { operator, left, right }: tree.ExpressionOf<"binary">): Expression {
    const { frame } = this;
    const isAnd = operator === "&&";
    const into = partsOf(right).concat(partsOf(left)).some(hasOperandsThatRun)
      ? undefined
      : frame.into;
    const first = this.flowing(into, () => this.value(left));
    if (first.kind === "literal" && Boolean(first.value) !== isAnd) return first;
    let second = first;
    const before = frame.nested(() => (second = this.flowing(into, () => this.value(right))));
    if (before.length === 0) return isAnd ? b.and(first, second) : b.or(first, second);
    const result = frame.temporary(b, first.type);
    const goesOn = isAnd ? result : b.not(result);
    frame.emit(b.set(result, first), b.when(goesOn, [...before, b.set(result, second)]));
    return result;
  }

  private binary(b: Build, { operator, left, right }: tree.ExpressionOf<"binary">): Expression {
    const { frame } = this;
    const isArithmetic = !/^[=!]=$/.test(operator);
    if (isArithmetic && ![left, right].every((each) => frame.typeOf(each).isInteger)) {
      unmodelled(b.span, `'${operator}' on a ${frame.typeOf(left).name}`);
    }
    const callsLater = partsOf(right).some((each) => "args" in each);
    const first = callsLater ? frame.keep(b, this.value(left)) : this.value(left);
    const second = this.value(right);
    if (operator === "==") return b.equal(first, second);
    if (operator === "!=") return b.not(b.equal(first, second));
    if (/^[<>]=?$/.test(operator)) return b.order(first, operator as OrderOperator, second);
    if (operator === "/" || operator === "%") {
      frame.require(b.span, b.not(b.equal(second, b.int(0))), "division by zero", "error");
    }
    return b.calculate(first, operator as ArithmeticOperator, second);
  }

  private external<Target>(
    syntax: tree.ExpressionOf<"call" | "method">,
    model: External<Target> | undefined,
    target: () => Target,
  ): Expression | undefined {
    if (!model) unmodelled(syntax.span, `'${syntax.name.text}'`);
    const call = new Call(this.frame, syntax, this);
    const result = model(call, target());
    call.finish();
    return result ?? undefined;
  }

  private call(b: Build, call: tree.ExpressionOf<"call">): Expression | undefined {
    const { frame } = this;
    const { text } = call.name;
    if (DIAGNOSTICS.includes(text)) return undefined;
    if (text === "trigger") {
      return void frame.port?.trigger(
        b,
        call.args.map((each) => frame.keep(b, this.value(each))),
      );
    }
    const callee = this.calleeOf(call) as Signature;
    if (callee.declaration?.body) return this.invoke(b, callee, call.args);
    const isPermission =
      text ===
      `${frame.controller.machine.name}_${frame.controller.machine.states.name}_to_permission`;
    const model = isPermission ? permissionOfState : (CONVERSIONS.get(text) ?? COMMANDS.get(text));
    return this.external(call, model, () => undefined);
  }

  private invoke(
    b: Build,
    callee: Signature,
    args: readonly tree.Expression[],
  ): Expression | undefined {
    const { frame } = this;
    if (args.length < callee.parameters.length) unmodelled(b.span, "a default argument");
    if (this.isOnlyTiming(callee)) return void args.forEach((each) => this.discard(each));
    const values = args.flatMap((each, at) => {
      if (frame.represent(callee.parameters[at])) return [frame.keep(b, this.value(each))];
      this.discard(each);
      return [];
    });
    return this.apply(b, callee, values);
  }

  /** Calls one of the protocol's functions with those arguments that the model has values for. */
  apply(b: Build, callee: Signature, args: readonly Expression[]): Expression | undefined {
    const { frame } = this;
    const { routine, mayStop } = this.functions(callee, b.span);
    if (!routine.result) return void frame.emit(b.invoke(routine, frame.self, ...args));
    const result = frame.temporary(b, routine.result);
    if (mayStop && !isSimple(routine.result)) frame.change(() => []);
    else {
      frame.emit(b.set(result, b.call(routine, frame.self, ...args)));
      if (mayStop) {
        frame.emit(
          b.when(
            b.isBlank(result),
            frame.changing(() => []),
          ),
        );
      }
    }
    return frame.represent(callee.result) && result;
  }

  /** Whether a function does nothing but work out a time, so that its branches do not matter. */
  private isOnlyTiming({ result, declaration }: Signature): boolean {
    return result.isTime && this.isAboutTime(declaration?.body ?? []);
  }

  /** Whether code only computes, stores and asserts times, which the model does not have. */
  isAboutTime(block: tree.Block): boolean {
    const isTime = (each: tree.Expression): boolean => this.frame.typeOf(each)?.isTime;
    const isHarmless = (each: tree.Expression): boolean => {
      if (each.kind === "method") return each.name.text.endsWith("Latency");
      if (each.kind !== "call" || this.isConversion(each)) return true;
      return each.name.text === "assert"
        ? partsOf(each).some(isTime)
        : DIAGNOSTICS.includes(each.name.text);
    };
    const fits = (each: tree.Statement): boolean =>
      each.kind === "if" ||
      each.kind === "evaluate" ||
      ((each.kind === "assign" || each.kind === "return") &&
        isTime(each.kind === "assign" ? each.target : each.value));
    return statementsIn(block).every(fits) && expressionsIn(block).every(isHarmless);
  }

  private method(b: Build, call: tree.ExpressionOf<"method">): Expression | undefined {
    const { frame } = this;
    const { target, name } = call;
    const type = frame.typeOf(target);
    const pool = frame.controller.poolOf(type);
    if (pool && name.text === "changePermission") return void this.changePermission(b, call, pool);
    if (VALUES.has(type.name)) {
      return this.external(call, VALUES.get(type.name)?.get(name.text), () => this.value(target));
    }
    const isObject = target.kind === "name" && !frame.names.has(target.name.text);
    const model = isObject && type.isExternal ? OBJECTS.get(type.name)?.get(name.text) : undefined;
    if (!isObject || !model) unmodelled(b.span, `${type.name}.${name.text}`);
    return this.external(call, model, () => frame.controller.machine.scope.value(target.name));
  }

  /** Only one permission matters: a cache does not find an entry that is `NotPresent`. */
  private changePermission(b: Build, call: tree.ExpressionOf<"method">, pool: Pool): void {
    const { frame } = this;
    const { machine } = frame.controller;
    const entry = this.record(call.target);
    const [argument] = call.args;
    const isOfState = argument.kind === "call" && argument.name.text.endsWith("_to_permission");
    const isCached = objectsOf(machine, "CacheMemory").some((it) => pool.tables.includes(it));
    if (!isCached || (isOfState && !machine.permissions.includes("NotPresent"))) {
      return this.discard(argument);
    }
    const type = frame.system.values.enumeration(frame.typeOf(argument));
    const isGone = b.equal(this.value(argument), b.member(type, "NotPresent"));
    frame.emit(
      b.when(
        isGone,
        frame.changing(() => b.erase(entry)),
      ),
    );
  }
}

const isLogical = (expression: tree.Expression): boolean =>
  expression.kind === "binary" && (expression.operator === "&&" || expression.operator === "||");

/** Whether it may fail or have an effect, so that it matters if a `&&` or `||` gets to it. */
const hasOperandsThatRun = (expression: tree.Expression): boolean =>
  "args" in expression || expression.kind === "field";
