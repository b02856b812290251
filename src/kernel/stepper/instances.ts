// Saves a rule instance as the values of its binders, and takes it up again from those.

import type { Binder, Rule } from "../../core/model.js";
import { isSymbolic, type Type } from "../../core/types.js";
import { eachBinding } from "../code/binders.js";
import type { Context } from "../code/context.js";
import { evaluator } from "../code/expressions.js";
import { bitsOf, isSmall } from "../layout.js";
import type { PackedPlace } from "../place.js";
import { i64, type Code } from "../wasm/code.js";
import { bind, countUp, seq, sequence, type Local } from "../wasm/control.js";
import { wordAt, type Address } from "../wasm/memory.js";
import { mix } from "./picker.js";

/** An alias follows from the others. */
export const freeBinders = ({ binders }: Rule): Binder[] =>
  binders.filter(({ kind }) => kind !== "alias");

export const boundValue = ({ bindings }: Context, { variable }: Binder): Code =>
  bindings.get(variable) as Code;

export const saveBindings = (context: Context, rule: Rule, to: Address): Code =>
  sequence(freeBinders(rule).map((binder, at) => wordAt(to, at).set(boundValue(context, binder))));

export function withBindings(context: Context, rule: Rule, from: Address, body: () => Code): Code {
  const free = freeBinders(rule);
  const bindFrom = (depth: number): Code => {
    const binder = rule.binders.at(depth);
    if (!binder) return body();
    const inner = (): Code => bindFrom(depth + 1);
    if (binder.kind === "alias") {
      return eachBinding(context, evaluator, { binder, unrolled: false, spendsFuel: false }, inner);
    }
    return bind(wordAt(from, free.indexOf(binder)), (value) => {
      context.bindings.set(binder.variable, value);
      return inner();
    });
  };
  return bindFrom(0);
}

/** The element that a `choose` has chosen. Its slot says nothing, since elements move. */
function withElement(
  context: Context,
  binder: Binder,
  use: (element: PackedPlace) => Code,
): Code | undefined {
  if (binder.kind !== "choose") return undefined;
  return evaluator.place(context, binder.multiset, (multiset) =>
    multiset.slot(boundValue(context, binder), use),
  );
}

/** A cheap hash of these arguments. */
export const flavourOf = (context: Context, binders: readonly Binder[]): Code =>
  binders.reduce((hash, binder) => {
    const firstWord = (element: PackedPlace): Code =>
      element.load(Math.min(64, bitsOf(element.type)));
    return hash.mul(31).add(withElement(context, binder, firstWord) ?? boundValue(context, binder));
  }, i64(0));

/** Adds a rule's arguments to the two hashes; see `Register.label` and `Register.detail`. */
export function hashArguments(context: Context, rule: Rule, label: Local, detail: Local): Code {
  const addTo = (hash: Local, value: Code): Code => hash.set(mix(hash, value));
  const addElement = (element: PackedPlace): Code =>
    seq(
      sequence(namingParts(element).map((part) => addTo(label, part.load()))),
      eachWord(element, (word) => addTo(detail, word)),
    );
  return sequence(
    freeBinders(rule).map(
      (binder) =>
        withElement(context, binder, addElement) ??
        sequence([label, detail].map((hash) => addTo(hash, boundValue(context, binder)))),
    ),
  );
}

/** A message is known by its kind and its ends, while its counts and its data depend on the past. */
function namingParts(element: PackedPlace): PackedPlace[] {
  const type: Type = element.type;
  const parts = type.kind === "record" ? type.fields.map((_, at) => element.field(at)) : [element];
  return parts.filter((part) => isSymbolic(part.type));
}

function eachWord(place: PackedPlace, use: (word: Code) => Code): Code {
  if (isSmall(place.type)) return use(place.load());
  const { words, rest } = place.wholeWords();
  return seq(
    countUp(0, words, (at) => use(wordAt(place.address, at))),
    use(place.tail().load(rest)),
  );
}
