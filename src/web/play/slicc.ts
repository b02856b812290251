import type { ModelOptions } from "../../commands/languages/options.js";
import { sliccSubject } from "../../commands/languages/slicc.js";
import { placeOver, type Cells } from "../../core/interpreter/cells.js";
import { Interpreter, type Firing } from "../../core/interpreter/interpreter.js";
import type { Rule } from "../../core/model.js";
import type { Lowered } from "../../slicc/lower/model.js";
import { detailOf } from "../../slicc/present/detail.js";
import { deedOf, type Deed } from "../../slicc/present/narrator.js";
import { Snapshot, spell } from "../../slicc/present/snapshot.js";
import type { Queue } from "../../slicc/system/queue.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import type { Source } from "../../source/source.js";
import type { Blocked, Obstacle, Offer, Playable } from "./playable.js";
import { Probe } from "./probe.js";

/** As in a replay, a step that goes over a bound fails, so that it is not taken for a real one. */
export function playableSlicc(source: Source, options: ModelOptions): Playable {
  const subject = sliccSubject(source, { ...options, purpose: "replay" });
  const { lowered } = subject;
  const interpreter = new Interpreter(subject.model);
  const contents = (state: Cells): Map<string, string> =>
    new Snapshot(lowered.system, placeOver(interpreter.type, state)).contents();
  return {
    subject,
    configs: [],
    marks: [],
    waived: [],
    detail: (run) => detailOf(lowered, new Set(), run),
    contents: (state) => withoutWholes(contents(state)),
    describe(firing) {
      const deed = deedOf(lowered, firing) as Deed;
      const offer = offerOf(lowered, firing);
      const { value } = firing.args;
      return {
        ...offer,
        text: value ? `${offer.text} = ${spell(value)}` : offer.text,
        next: deed.next,
        span: deed.row?.declaration.span ?? firing.rule.span,
      };
    },
    blocked: (state, enabled) =>
      blockedOf(lowered, new Probe(interpreter, state), contents(state), enabled),
    watch: (text) => (state) => partsNamed(contents(state), text.trim()),
  };
}

function offerOf(lowered: Lowered, instance: Pick<Firing, "rule" | "args">): Offer {
  const { id, origin, letter } = deedIn(lowered, instance, "");
  if (letter) {
    return { owner: id, text: letter.content, network: letter.queue.shape.buffer.field.name };
  }
  const { kind, detail, port } = origin;
  const { block } = instance.args;
  const what = kind === "timer" ? port.buffer.name : kind === "access" ? detail : `evict ${detail}`;
  return { owner: id, text: block ? `${what} ${spell(block)}` : `${what}` };
}

const deedIn = (lowered: Lowered, instance: Pick<Firing, "rule" | "args">, output: string): Deed =>
  deedOf(lowered, { ...instance, output, state: [], excluded: false }) as Deed;

/** Messages and accesses. An eviction or a timer that cannot occur is not worth a word. */
function blockedOf(
  lowered: Lowered,
  probe: Probe,
  contents: ReadonlyMap<string, string>,
  enabled: readonly Firing[],
): Blocked[] {
  const keyOf = ({ owner, text, network }: Offer): string => `${owner} ${network} ${text}`;
  const seen = new Set(enabled.map((firing) => keyOf(offerOf(lowered, firing))));
  const blocked: Blocked[] = [];
  for (const [rule, { kind }] of lowered.origins) {
    if (kind !== "message" && kind !== "access") continue;
    for (const args of probe.instances(rule.binders)) {
      const { id, letter } = deedIn(lowered, { rule, args }, "");
      const offer = offerOf(lowered, { rule, args });
      if ((letter && letter.to !== id) || seen.has(keyOf(offer))) continue;
      seen.add(keyOf(offer));
      const waiting = !letter && contents.get(`${id}.access`);
      const obstacle = waiting
        ? { reason: `the core still waits for its ${waiting}` }
        : obstacleOf(lowered, probe, { rule, args });
      blocked.push({ ...offer, ...obstacle });
    }
  }
  return blocked;
}

function obstacleOf(
  lowered: Lowered,
  probe: Probe,
  instance: Pick<Firing, "rule" | "args">,
): Obstacle {
  const { rule } = instance;
  const { letter, origin } = deedIn(lowered, instance, "");
  if (letter?.stage === "parked") return { reason: "it is parked until it is woken" };
  if (letter && !isNext(lowered, probe, rule, letter.queue)) {
    return { reason: "another message is ahead of it in its buffer" };
  }
  const output = probe.afterRunning(rule.body, (printed) => printed);
  const { state, event, row } = deedIn(lowered, instance, output);
  return row
    ? { reason: `${state} on ${event} would only wait`, span: row.declaration.span }
    : { reason: `${origin.port.name} does not take it now`, span: origin.port.declaration.name };
}

function isNext({ system: { b } }: Lowered, probe: Probe, rule: Rule, queue: Queue): boolean {
  const [self, slot] = rule.binders.map(({ variable }) => b.read(variable));
  return probe.holds(queue.isNext(self, b.at(queue.all, slot)));
}

/** An entry is there both whole and field by field. */
const withoutWholes = (contents: ReadonlyMap<string, string>): Map<string, string> => {
  const wholes = new Set(
    [...contents.keys()].flatMap((path) => /^.*\](?=\.\w+$)/.exec(path) ?? []),
  );
  return new Map([...contents].filter(([path]) => !wholes.has(path)));
};

/** SLICC has no expressions over the whole system, so a watch names parts as traces do. */
function partsNamed(contents: ReadonlyMap<string, string>, name: string): string {
  const exact = contents.get(name);
  if (exact !== undefined) return exact;
  const found = [...contents].filter(([path]) => path.includes(name));
  if (found.length > 0) return found.map((pair) => pair.join(": ")).join(", ");
  throw new InputError(unplaced("no part of this state has that in its name"));
}
