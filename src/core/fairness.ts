// What `response` properties and the fairness of rules come to.

import { element, read, truth } from "./expressions.js";
import type { Binder, Expression, Fairness, Model, Property } from "./model.js";

export const responsesOf = ({ properties }: Model): Property[] =>
  properties.filter(({ kind }) => kind === "response");

/** A property whose instances tell where those of the response are triggered. */
export const triggerOf = (response: Property): Property => ({
  ...response,
  condition: response.trigger ?? truth(response.span, true),
});

export const fairnessOf = ({ rules }: Model): Fairness[] => [
  ...new Set(rules.flatMap(({ duty }) => duty?.fairness ?? [])),
];

/** The names of the model's fairness conditions, by strength. */
export function assumedFairness(model: Model): Record<Fairness["strength"], string[]> {
  const named = (wanted: Fairness["strength"]): string[] => {
    const conditions = fairnessOf(model).filter(({ strength }) => strength === wanted);
    return [...new Set(conditions.map(({ name }) => name))].sort();
  };
  return { weak: named("weak"), strong: named("strong") };
}

/** What a binder stands for in a duty: its value, or the element that it chose. */
export function subjectOf(binder: Binder): Expression {
  const { span } = binder.variable;
  const value = read(span, binder.variable);
  return binder.kind === "choose" ? element(span, binder.multiset, value) : value;
}
