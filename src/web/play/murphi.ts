import { murphiSubject } from "../../commands/languages/murphi.js";
import type { ModelOptions } from "../../commands/languages/options.js";
import type { Cells } from "../../core/interpreter/cells.js";
import { formatValue } from "../../core/interpreter/format.js";
import { Interpreter, type Arguments, type Firing } from "../../core/interpreter/interpreter.js";
import type { Rule } from "../../core/model.js";
import { lowerInspected } from "../../murphi/lower-expressions.js";
import { readMurphiWithScope } from "../../murphi/lower.js";
import { parseLoneExpression } from "../../murphi/parse.js";
import { listArguments } from "../../report/text.js";
import { quote, Source } from "../../source/source.js";
import { spellArguments } from "../../trace/narrator.js";
import type { Blocked, Obstacle, Offer, Playable, Watch } from "./playable.js";
import { Probe } from "./probe.js";

export function playableMurphi(source: Source, options: ModelOptions): Playable {
  const subject = murphiSubject(source, options);
  const { model, skipped } = subject;
  const interpreter = new Interpreter(model);
  return {
    subject,
    configs: [],
    marks: model.marks.filter(({ name }) => !skipped.includes(name)),
    waived: [],
    describe: ({ rule, args }) => ({ ...offerOf(rule, args), span: rule.span }),
    blocked: (state, enabled) =>
      model.rules.flatMap((rule) => blockedOf(interpreter, rule, state, enabled)),
    watch: (text) => watchOf(source, options, text),
  };
}

const offerOf = ({ name }: Rule, args: Arguments): Offer => ({
  owner: name,
  text: listArguments(spellArguments(args, formatValue)) || "fire",
});

/** A ruleset may have millions of instances. */
const MOST_INSTANCES = 200;

function blockedOf(
  interpreter: Interpreter,
  rule: Rule,
  state: Cells,
  enabled: readonly Firing[],
): Blocked[] {
  const own = enabled.filter((each) => each.rule === rule);
  const taken = new Set(own.map(({ args }) => offerOf(rule, args).text));
  const probe = new Probe(interpreter, state);
  const blocked: Blocked[] = [];
  for (const args of probe.instances(rule.binders)) {
    const offer = offerOf(rule, args);
    if (!taken.has(offer.text)) blocked.push({ ...offer, ...obstacleOf(probe, rule, enabled) });
    if (blocked.length === MOST_INSTANCES) break;
  }
  if (own.length + blocked.length > 0) return blocked;
  return [{ ...offerOf(rule, {}), reason: "there is no element to choose", span: rule.span }];
}

function obstacleOf(probe: Probe, { guard, priority }: Rule, enabled: readonly Firing[]): Obstacle {
  const part = probe.falsePart(guard);
  if (part) return { reason: `'${quote(part.span)}' is false`, span: part.span };
  const first = enabled.find(({ rule }) => rule.priority < priority)?.rule;
  return first
    ? { reason: `the rule "${first.name}" has priority`, span: first.span }
    : { reason: "an assumption drops it" };
}

function watchOf(source: Source, options: ModelOptions, text: string): Watch {
  const { model, globals } = readMurphiWithScope(source, options);
  const syntax = parseLoneExpression(new Source("<expression>", text), globals.dialect);
  const expression = lowerInspected(globals.inner(true), syntax);
  const interpreter = new Interpreter(model);
  return (state) => formatValue(new Probe(interpreter, state).value(expression));
}
