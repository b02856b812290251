// Statements and functions to core.

import type { Block, Expression, Parameter, Routine } from "../../core/model.js";
import { rootVariable } from "../../core/places.js";
import { BOOLEAN, fitsIn, type RangeType } from "../../core/types.js";
import { quote, type Span } from "../../source/source.js";
import { atHead, inPort, park, send, wakePort, type Outgoing } from "../externals/buffers.js";
import { write } from "../externals/sets.js";
import type * as tree from "../syntax/tree.js";
import { partsOf, statementsIn } from "../syntax/tree.js";
import { Build, unmodelled, Unmodelled } from "../system/build.js";
import type { Controller } from "../system/controller.js";
import { SliccFrame } from "../system/frame.js";
import type { System } from "../system/system.js";
import { isDestination } from "../system/values.js";
import type { Port, Signature, Type } from "../types/symbols.js";
import { Expressions, type Functions } from "./expressions.js";

/** Starts the name of the failure by which a run says that it has reached what is not modelled. */
export const REFUSAL = "not modelled";

/** The code of one kind of machine. */
export class Code {
  private readonly lowered = [false, true].map(
    () => new Map<Signature, ReturnType<Functions> | undefined>(),
  );

  constructor(
    readonly system: System,
    readonly controller: Controller,
  ) {}

  selfParameter(b: Build): Parameter {
    return b.parameter("self", this.controller.id);
  }

  expressionsIn(frame: SliccFrame): Expressions {
    return new Expressions(frame, (signature, at) =>
      this.functionFor(signature, frame.isTrial, at),
    );
  }

  block(frame: SliccFrame, block: tree.Block): Block {
    return new Statements(frame, this.expressionsIn(frame)).block(block);
  }

  private functionFor(signature: Signature, isTrial: boolean, at: Span): ReturnType<Functions> {
    const known = this.lowered[Number(isTrial)];
    if (known.has(signature)) return known.get(signature) ?? unmodelled(at, "recursion");
    known.set(signature, undefined);
    try {
      const lowered = this.lowerFunction(signature, isTrial);
      known.set(signature, lowered);
      return lowered;
    } catch (error) {
      known.delete(signature);
      throw error;
    }
  }

  private lowerFunction(signature: Signature, isTrial: boolean): ReturnType<Functions> {
    const { system, controller } = this;
    const declaration = signature.declaration as tree.Func;
    const b = new Build(declaration.name);
    const self = this.selfParameter(b);
    const plain = system.values.plain(signature.result);
    if (plain && ["return_by_ref", "return_by_pointer"].some((it) => declaration.pairs.has(it))) {
      unmodelled(b.span, `a reference to a ${signature.result.name}`);
    }
    const given = plain ?? controller.poolOf(signature.result)?.pointer;
    // Even without a value, a trial must be able to say that it has stopped.
    const result = given ?? (isTrial ? BOOLEAN : undefined);
    const stop = result && isTrial ? () => b.leave(result, b.nothing(result)) : undefined;
    const frame = new SliccFrame(system, controller, b.read(self), result, stop);
    frame.hasValue = given !== undefined;
    const parameters = [self];
    const statements = frame.nested(() => {
      declaration.parameters.forEach(({ name, isReference }, at) => {
        const type = frame.represent(signature.parameters[at]);
        if (isReference && system.values.plain(signature.parameters[at])) {
          unmodelled(name ?? b.span, "a parameter that is a reference");
        }
        if (!type) return void frame.names.set(name?.text ?? "", {});
        parameters.push(b.parameter(name?.text ?? "unused", type));
        const place = frame.temporary(b, type, name?.text);
        frame.emit(b.set(place, b.read(parameters[parameters.length - 1])));
        frame.names.set(name?.text ?? "", { place });
      });
      frame.emit(...this.block(frame, declaration.body ?? []));
      if (given && !alwaysReturns(declaration.body ?? [])) {
        frame.require(b.span, b.truth(false), `${signature.name} returns nothing`, "error");
      } else if (!given && result) frame.emit(b.leave(result, b.truth(true)));
    });
    const name = `${controller.machine.name} ${isTrial ? "try " : ""}${signature.name}`;
    const routine: Routine = b.define({
      name,
      parameters,
      result,
      body: { locals: frame.locals, statements },
    });
    return { routine, mayStop: frame.mayStop };
  }
}

function alwaysReturns(block: tree.Block): boolean {
  return block.some(
    (each) =>
      each.kind === "return" ||
      (each.kind === "if" && alwaysReturns(each.then) && alwaysReturns(each.otherwise)),
  );
}

/** Emits what `lower` does, or if that is not modelled, code that says so when it is reached. */
export function orRefuse(frame: SliccFrame, lower: () => void): void {
  try {
    frame.emit(...frame.nested(lower));
  } catch (error) {
    if (!(error instanceof Unmodelled)) throw error;
    frame.require(
      error.span,
      new Build(error.span).truth(false),
      `${REFUSAL}: ${error.reason}`,
      "error",
      { property: REFUSAL, detail: error.reason },
    );
  }
}

class Statements {
  constructor(
    private readonly frame: SliccFrame,
    private readonly expressions: Expressions,
  ) {}

  block(block: tree.Block): Block {
    const { frame } = this;
    return frame.nested(() => {
      for (const statement of block) {
        const b = new Build(statement.span);
        if (statement.kind === "local") this.declare(b, statement);
        else if (!this.isIdle(statement)) orRefuse(frame, () => this.statement(b, statement));
      }
    });
  }

  /** A test of times is left out if nothing but times depends on it. */
  private isIdle(statement: tree.Statement): boolean {
    const tested =
      statement.kind === "if"
        ? statement.condition
        : statement.kind === "evaluate" && statement.value;
    const isTime = (each: tree.Expression): boolean => this.frame.typeOf(each)?.isTime;
    if (!tested || !partsOf(tested).some(isTime)) return false;
    const returns = statementsIn([statement]).some(({ kind }) => kind === "return");
    return !returns && this.expressions.isAboutTime([statement]);
  }

  private typeNamed(name: tree.StatementOf<"local">["type"]): Type {
    return this.frame.controller.machine.scope.type(name);
  }

  private declare(b: Build, { name, type: written, value }: tree.StatementOf<"local">): void {
    const { frame, expressions } = this;
    const type = this.typeNamed(written);
    const core = frame.represent(type);
    const place = core && frame.temporary(b, core, name.text);
    orRefuse(frame, () => {
      if (!place) return value && expressions.discard(value);
      if (value) return frame.emit(b.set(place, expressions.value(value)));
      const pool = frame.controller.poolOf(type);
      frame.emit(
        b.set(place, pool ? b.literal(pool.pointer, 0) : frame.system.values.initial(b, { type })),
      );
    });
    frame.names.set(name.text, { place });
  }

  private statement(b: Build, statement: Exclude<tree.Statement, { kind: "local" }>): void {
    const { frame, expressions } = this;
    switch (statement.kind) {
      case "assign":
        return this.assign(b, statement);
      case "evaluate":
        return expressions.discard(statement.value);
      case "if":
        return this.branch(b, statement);
      case "return":
        return this.leave(b, statement.value);
      case "peek":
        return this.peek(b, statement);
      case "enqueue":
        return frame.change(() => frame.nested(() => this.enqueue(b, statement)));
      case "defer":
        return unmodelled(b.span, "defer_enqueueing");
      case "stall_and_wait":
        return park(
          frame,
          b,
          inPort(frame, statement.port.text),
          expressions.value(statement.address),
        );
      case "wakeup_port":
        return wakePort(
          frame,
          b,
          inPort(frame, statement.port.text),
          expressions.value(statement.address),
        );
      case "resource":
        return;
    }
  }

  private leave(b: Build, value: tree.Expression): void {
    const { frame, expressions } = this;
    if (frame.port) unmodelled(b.span, "a return from an in_port");
    if (frame.hasValue) return frame.emit(b.leave(frame.result, expressions.value(value)));
    expressions.discard(value);
    frame.emit(b.leave(frame.result, frame.result && b.truth(true)));
  }

  private branch(b: Build, { condition, then, otherwise }: tree.StatementOf<"if">): void {
    const { frame } = this;
    const test = this.expressions.value(condition);
    if (test.kind === "literal") return frame.emit(...this.block(test.value ? then : otherwise));
    frame.emit(b.when(test, this.block(then), this.block(otherwise)));
  }

  private assign(b: Build, { target, value }: tree.StatementOf<"assign">): void {
    const { frame, expressions } = this;
    const { values } = frame.system;
    const type = frame.typeOf(target);
    if (type.isMessage) return this.copyMessage(b, target, value);
    const field = expressions.fieldOf(target);
    const isRouting =
      field && target.kind === "field" && isDestination(frame.typeOf(target.target), field);
    if (field && !isRouting ? !values.stored(field) : !frame.represent(type)) {
      return [value, target].forEach((each) => expressions.discard(each));
    }
    const into = isRouting ? undefined : field;
    const stored = frame.keep(
      b,
      expressions.flowing(into, () => expressions.value(value)),
    );
    const place = expressions.flowing(into, () => expressions.value(target));
    const root = rootVariable(place);
    if (!root || (target.kind === "name" && !field && !frame.names.has(target.name.text))) {
      unmodelled(target.span, `an assignment to '${quote(target.span)}'`);
    }
    const message = frame.names.get("out_msg");
    if (message?.place && root === rootVariable(message.place) && stored === frame.self) {
      message.isSigned = true;
    }
    if (field && type.isInteger && !fitsIn(stored.type, place.type)) {
      const { low, high } = place.type as RangeType;
      const fits = b.and(b.order(stored, ">=", b.int(low)), b.order(stored, "<=", b.int(high)));
      const cause = `${field.name} would leave the range from ${low} to ${high}`;
      frame.emit(
        b.when(
          b.not(fits),
          frame.changing(() => frame.system.bounds.drop(b, "MAX_INT", cause)),
        ),
      );
    }
    write(frame, place, b.set(place, stored));
  }

  private copyMessage(b: Build, target: tree.Expression, value: tree.Expression): void {
    const { frame, expressions } = this;
    const [to, from] = [target, value].map((each) => expressions.value(each));
    const destination = target.kind === "name" && frame.names.get(target.name.text)?.destination;
    frame.emit(b.set(to, from));
    if (destination) frame.emit(b.set(destination, expressions.destinationOf(value)));
  }

  private peek(b: Build, statement: tree.StatementOf<"peek">): void {
    const { frame } = this;
    const port = inPort(frame, statement.port.text);
    if (this.typeNamed(statement.type) !== port.message || !port.message.isMessage) {
      unmodelled(statement.type, `a ${statement.type.text} in a port for ${port.message.name}`);
    }
    const place = frame.temporary(b, frame.system.values.message(port.message), "in_msg");
    frame.names.set("in_msg", { place });
    const body = this.block(statement.body);
    // With nothing but diagnostics in it, it must not make a stall look like work.
    if (body.length === 0) return;
    if (frame.isTrial && frame.port?.port === port) frame.emit(b.set(place, frame.port.subject));
    else {
      atHead(frame, b, port.buffer.name, (queue) => b.set(place, b.call(queue.peek(), frame.self)));
    }
    frame.emit(...body);
  }

  private enqueue(b: Build, statement: tree.StatementOf<"enqueue" | "defer">): void {
    const { frame, expressions } = this;
    const { values, ids } = frame.system;
    if (statement.args.length > 1) unmodelled(b.span, "a message that bypasses strict order");
    statement.args.forEach((each) => expressions.discard(each));
    const port = frame.controller.machine.outPorts.find(({ name }) => name === statement.port.text);
    const type = this.typeNamed(statement.type);
    const place = frame.temporary(b, values.message(type), "out_msg");
    const isRouted = [...type.fields.values()].some((field) => isDestination(type, field));
    const destination: Expression | undefined = isRouted
      ? frame.temporary(b, ids.set, "destination")
      : undefined;
    const message: Outgoing = { place, type, destination };
    frame.emit(...values.initialise(b, place, type.fields.values()));
    frame.names.set("out_msg", message);
    frame.emit(...this.block(statement.body));
    frame.emit(...send(frame, b, port as Port, message));
  }
}
