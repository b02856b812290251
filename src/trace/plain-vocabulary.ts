import type { Cells } from "../core/interpreter/cells.js";
import { Fault } from "../core/interpreter/fault.js";
import { formatValue } from "../core/interpreter/format.js";
import { Interpreter } from "../core/interpreter/interpreter.js";
import type { Expression, Model, Rule } from "../core/model.js";
import type { StepLabel } from "../result/saved-trace.js";
import { locate, quote } from "../source/source.js";
import { spellArguments } from "./narrator.js";
import { agree, checksIn, parametersOf, stableName, type Vocabulary } from "./vocabulary.js";

/** For a model whose core form keeps its own names. */
export function plainVocabulary(model: Model): Vocabulary {
  const rules = [...model.starts, ...model.rules];
  return {
    signatures: rules.map((rule) => ({
      rule: stableName(rule),
      parameters: parametersOf(rule.binders),
    })),
    label: ({ rule, args }) => ({
      rule: stableName(rule),
      arguments: spellArguments(args, formatValue),
    }),
    checks: (failure) => checksIn(model, failure),
    whyNot(label, state) {
      const namesakes = rules.filter((rule) => stableName(rule) === label.rule);
      const reasons = namesakes.map((rule) => obstacle(model, rule, label, state));
      return [...new Set(reasons)].join("; ") || "no rule is enabled";
    },
  };
}

export const conjuncts = (condition: Expression): Expression[] =>
  condition.kind === "and" ? condition.operands.flatMap(conjuncts) : [condition];

function obstacle(model: Model, rule: Rule, label: StepLabel, state: Cells): string {
  const interpreter = new Interpreter(model);
  try {
    for (const condition of conjuncts(rule.guard)) {
      const instances = [
        ...interpreter.instances({ ...rule, kind: "cover", condition }, state),
      ].filter(({ args }) => agree(spellArguments(args, formatValue), label.arguments));
      if (instances.length === 0) return "there is no such element to choose";
      if (instances.some(({ holds }) => holds)) continue;
      return `'${quote(condition.span)}' is false, in its guard on line ${locate(condition.span).line}`;
    }
  } catch (error) {
    // A later part of the guard, tried alone, may fail for some other instance.
    if (!(error instanceof Fault)) throw error;
    return "its guard is false";
  }
  return "an assumption drops it, or another rule has priority";
}
