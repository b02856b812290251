// Sequences, locals, branches and loops.

import { Code, i32, NOTHING, TYPE_CODES } from "./code.js";
import type { Label, LocalName, Operand, Part, ResultType, ValueType } from "./code.js";

/** Runs its steps in order, and has the value of the last. */
export const seq = (...steps: Code[]): Code => sequence(steps);

export function sequence(all: readonly Code[]): Code {
  const steps = all.filter((step) => step !== NOTHING);
  if (steps.length <= 1) return steps[0] ?? NOTHING;
  return new Code(steps[steps.length - 1].type, steps);
}

/** A local that can be set. As code, it reads itself. */
export class Local extends Code {
  constructor(private readonly name: LocalName) {
    super(name.type, [0x20, name]);
  }

  set(value: Operand): Code {
    return new Code("void", [this.coerce(value), 0x21, this.name]);
  }

  increase(by: Operand = 1): Code {
    return this.set(this.add(by));
  }
}

export const readOnly = (name: LocalName): Code =>
  new Code(name.type, [0x20, name], undefined, true);

function withLocal(initial: Code, use: (name: LocalName) => Code): Code {
  const name: LocalName = { kind: "local", type: initial.type as ValueType };
  const body = use(name);
  return new Code(body.type, [initial, { kind: "extent", of: name, body: [0x21, name, body] }]);
}

export const variable = (initial: Code, use: (local: Local) => Code): Code =>
  withLocal(initial, (name) => use(new Local(name)));

/** Evaluates `value` once, for `use` to read as often as it likes. */
export const bind = (value: Code, use: (value: Code) => Code): Code =>
  value.isStable ? use(value) : withLocal(value, (name) => use(readOnly(name)));

export const bindBoth = (a: Code, b: Code, use: (a: Code, b: Code) => Code): Code =>
  bind(a, (first) => bind(b, (second) => use(first, second)));

export function bindAll(values: readonly Code[], use: (values: Code[]) => Code): Code {
  const next = (bound: Code[]): Code =>
    bound.length === values.length
      ? use(bound)
      : bind(values[bound.length], (value) => next([...bound, value]));
  return next([]);
}

export function when(condition: Code, then: Code, otherwise = NOTHING): Code {
  if (condition.constant !== undefined) return condition.constant === 0n ? otherwise : then;
  const type = TYPE_CODES[then.type];
  const body: Part[] =
    otherwise === NOTHING ? [0x04, type, then, 0x0b] : [0x04, type, then, 0x05, otherwise, 0x0b];
  return new Code(then.type, [condition, { kind: "extent", of: { kind: "label" }, body }]);
}

function labelled(opcode: number, type: ResultType, build: (label: Label) => Code): Code {
  const label: Label = { kind: "label" };
  const body = [opcode, TYPE_CODES[type], build(label), 0x0b];
  return new Code(type, [{ kind: "extent", of: label, body }]);
}

/** A jump to the label leaves the block. */
export const block = (build: (end: Label) => Code, type: ResultType = "void"): Code =>
  labelled(0x02, type, build);

/** A jump to the label starts the loop again; falling off its end leaves it. */
export const loop = (build: (again: Label) => Code): Code => labelled(0x03, "void", build);

export const jump = (label: Label, value = NOTHING): Code => new Code("void", [value, 0x0c, label]);

export function jumpIf(condition: Code, label: Label): Code {
  if (condition.constant !== undefined) return condition.constant === 0n ? NOTHING : jump(label);
  return new Code("void", [condition, 0x0d, label]);
}

export const leave = (value = NOTHING): Code => new Code("void", [value, 0x0f]);

export const whileTrue = (condition: Code, ...body: Code[]): Code =>
  block((end) => loop((again) => seq(jumpIf(condition.isZero(), end), ...body, jump(again))));

/** Counts an i32 from `from` up to, but not including, `to`. */
export function countUp(from: Operand, to: Operand, body: (at: Code) => Code, step = 1): Code {
  return bind(i32(0).coerce(to), (end) =>
    variable(end.coerce(from), (at) => whileTrue(at.below(end), body(at), at.increase(step))),
  );
}

/** As `countUp` from 0, but written out in full if `count` is at most `unrollUpTo`. */
export function times(count: number, unrollUpTo: number, body: (at: Code) => Code): Code {
  if (count > unrollUpTo) return countUp(0, count, body);
  return sequence(Array.from({ length: count }, (_, at) => body(i32(at))));
}
