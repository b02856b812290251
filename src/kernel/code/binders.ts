import { fixedValues } from "../../core/expressions.js";
import type { Alias, Binder, Steps } from "../../core/model.js";
import { isPlace } from "../../core/places.js";
import { eachSlot } from "../multiset.js";
import { i64, NOTHING, select, type Code } from "../wasm/code.js";
import {
  bind,
  bindBoth,
  jumpIf,
  seq,
  sequence,
  variable,
  when,
  whileTrue,
} from "../wasm/control.js";
import { spendFuel, type Binding, type Context, type Evaluator } from "./context.js";

const MAX_PAID_AHEAD = 64;

export interface Loop {
  readonly binder: Binder;
  readonly unrolled: boolean;
  /** Rule instances are limited in number, so their loops are free. */
  readonly spendsFuel: boolean;
}

/** Runs `body` for each binding. It is called once for each copy of it that the code holds. */
export function eachBinding(
  context: Context,
  evaluate: Evaluator,
  { binder, unrolled, spendsFuel }: Loop,
  body: () => Code,
): Code {
  const run = (binding: Binding): Code => {
    context.bindings.set(binder.variable, binding);
    return body();
  };
  const spend = (amount: number): Code =>
    spendsFuel ? spendFuel(context, binder.variable.span, amount) : NOTHING;
  const turn = (value: Code): Code => seq(spend(1), run(value));

  if (binder.kind === "alias") return bindAlias(context, evaluate, binder.variable, run);
  if (binder.kind === "choose") {
    return evaluate.place(context, binder.multiset, (multiset) => eachSlot(multiset, turn));
  }
  const fixed = fixedValues(binder);
  if (!fixed) {
    return eachStep(context, evaluate, (binder as Binder & { kind: "steps" }).steps, turn);
  }
  const { first, step, count } = fixed;
  const valueAt = (index: number): Code => i64(index).mul(step).add(first);
  if (unrolled) return sequence(Array.from({ length: count }, (_, index) => run(valueAt(index))));
  // Paying ahead is cheaper, but a long loop may well end early.
  const [ahead, each] = count <= MAX_PAID_AHEAD ? [spend(count), run] : [NOTHING, turn];
  return variable(i64(first), (value) =>
    seq(ahead, whileTrue(value.ne(valueAt(count)), bind(value, each), value.increase(step))),
  );
}

function bindAlias(
  context: Context,
  evaluate: Evaluator,
  alias: Alias,
  run: (binding: Binding) => Code,
): Code {
  const { target, type } = alias;
  const other = target.kind === "variable" && context.bindings.get(target.variable);
  if (other) return run(other);
  return evaluate.place(context, target, (place) => {
    if (isPlace(target) || !context.addressed.has(alias)) return run(place);
    const copy = context.frame.take(type);
    return seq(copy.copyFrom(place), run(copy));
  });
}

function eachStep(
  context: Context,
  evaluate: Evaluator,
  steps: Steps,
  turn: (value: Code) => Code,
): Code {
  const [first, last] = [steps.from, steps.to].map((end) => evaluate.number(context, end));
  return bindBoth(first, last, (from, to) => {
    const implied = steps.neverEmpty ? select(to.lt(from), i64(-1), i64(1)) : i64(1);
    return bind(steps.step ? evaluate.number(context, steps.step) : implied, (step) =>
      variable(from, (value) => {
        const inRange = when(step.gt(0), value.le(to), value.ge(to));
        return seq(
          jumpIf(step.isZero(), context.fault),
          steps.neverEmpty ? jumpIf(inRange.isZero(), context.fault) : NOTHING,
          whileTrue(inRange, bind(value, turn), value.increase(step)),
        );
      }),
    );
  });
}
