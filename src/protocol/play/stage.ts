// Single steps of a protocol, each checked as the search would check it.

import { integer, logic, read } from "../../core/expressions.js";
import { placeOver, type Cells } from "../../core/interpreter/cells.js";
import { Interpreter, type Firing } from "../../core/interpreter/interpreter.js";
import type { Binder, Rule } from "../../core/model.js";
import { BOOLEAN } from "../../core/types.js";
import type { Failure, Trace } from "../../result/result.js";
import { reject } from "../../source/diagnostic.js";
import { Examiner } from "../../trace/failure.js";
import type { Narrator } from "../../trace/narrator.js";
import type { Protocol } from "../lower/protocol.js";
import type { Origin } from "../lower/rules.js";
import { followLetters, occasionOf, snapshotOf } from "../present/exchange.js";
import { protocolNarrator } from "../present/narrator.js";
import type { Letter } from "../present/snapshot.js";
import { spellValue } from "../present/spelling.js";
import type { Event } from "../spec/table.js";
import type { ChoiceSyntax } from "../syntax/tree.js";
import { Invariants } from "./invariants.js";
import { standsFor, type Request } from "./request.js";

interface Flying extends Pick<Letter, "kind" | "queue" | "receiver"> {
  readonly text: string;
}

function flyingOf(letter: Letter): Flying {
  const { kind, queue, receiver } = letter;
  return { kind, queue, receiver, text: letter.toString() };
}

/** The end of a run. Runs that part share what came before. */
export interface Moment {
  readonly firing: Firing;
  readonly previous?: Moment;
  /** The messages in flight, the oldest first. */
  readonly flying: readonly Flying[];
  /** The script's choices that are still to be made. */
  readonly choices: readonly ChoiceSyntax[];
}

/** Its first firing is the one that led to `from`, or else the start state. */
export function runTo(end: Moment, from?: Moment): Firing[] {
  const run = [end.firing];
  for (let at = end; at !== from && at.previous; at = at.previous) run.push(at.previous.firing);
  return run.reverse();
}

/** Thrown where a step breaks a property. `Stage.failureAt` says which. */
export class Broken {
  constructor(readonly moment: Moment) {}
}

type Line = Pick<Request, "controller" | "self" | "block">;

/** The only values to try for some of a rule's binders, by name. A `slot` is a message's. */
export type Pins = Readonly<Record<string, number>>;

/** The rule with only those instances. The row's own choices stay free, whatever their names. */
function pinned(rule: Rule, { row }: Origin, pins: Pins): Rule {
  const { span } = rule;
  let { guard } = rule;
  const binders = rule.binders.map((binder): Binder => {
    const { variable } = binder;
    const isChoice = row?.choices.some(({ name }) => name.text === variable.name);
    if (!Object.hasOwn(pins, variable.name) || (isChoice && binder.kind !== "choose")) {
      return binder;
    }
    const only = integer(span, pins[variable.name]);
    if (binder.kind === "each") {
      return { kind: "steps", variable, steps: { from: only, to: only, neverEmpty: false } };
    }
    const left = read(span, variable);
    guard = logic(span, "and", [{ kind: "equal", span, type: BOOLEAN, left, right: only }, guard]);
    return binder;
  });
  // Only `progress` asks whether a step is reliable, and that is dear to work out.
  return { ...rule, binders, guard, reliable: undefined };
}

/** Looks for faults only in the step that is taken, as the others are no part of the run. */
class Judge extends Interpreter {
  taken: Firing[] = [];

  override *firingsFrom(state?: Cells): Generator<Firing> {
    yield* state ? this.taken : super.firingsFrom();
  }
}

export class Stage {
  readonly narrator: Narrator;
  private readonly judge: Judge;
  private readonly invariants: Invariants;
  private readonly rules = new Map<Event, Rule[]>();

  /** A rehearsal only looks ahead, so it leaves the invariants to the run itself. */
  constructor(
    readonly protocol: Protocol,
    isRehearsal = false,
  ) {
    const { model, origins } = protocol;
    const properties = model.properties.filter(({ kind }) => kind === "invariant" && !isRehearsal);
    this.narrator = protocolNarrator(protocol);
    this.judge = new Judge({ ...model, properties });
    this.invariants = new Invariants(this.judge.model);
    for (const [rule, { event, queue }] of origins) {
      // Each target of a broadcast has an event of its own for it.
      const events = queue?.bus?.queues.map(({ receiver }) =>
        receiver.table.events.get(event.name),
      );
      for (const each of (events ?? [event]) as Event[]) {
        this.rules.set(each, [...this.rulesOn(each), rule]);
      }
    }
  }

  /** Memory holds the first value. */
  start(): Moment {
    const [firing] = this.judge.firingsFrom();
    return this.checked({ firing, flying: [], choices: [] });
  }

  rulesOn(event: Event): readonly Rule[] {
    return this.rules.get(event) ?? [];
  }

  /** Those of them that can apply to one line as it is now. The others' guards are false. */
  rulesAt(event: Event, state: Cells, { controller, self, block }: Line): readonly Rule[] {
    const { protocol } = this;
    if (!controller.table.hasStatesOn(event)) return this.rulesOn(event);
    const line = snapshotOf(protocol, state).stateOf(controller, self, block) as string;
    const rows = controller.table.cell(line, event).map(({ row }) => row);
    return this.rulesOn(event).filter((rule) => {
      const { row } = protocol.origins.get(rule) as Origin;
      return !row || rows.includes(row);
    });
  }

  /** The enabled instances of some rules. */
  movesOf(rules: readonly Rule[], state: Cells, pins: Pins = {}): Firing[] {
    const { origins } = this.protocol;
    const originals = new Map(
      rules.map((rule) => [pinned(rule, origins.get(rule) as Origin, pins), rule]),
    );
    return Array.from(this.judge.fireAll([...originals.keys()], state), (firing) => ({
      ...firing,
      rule: originals.get(firing.rule) as Rule,
    }));
  }

  /** The ways in which a message can arrive. There are none while it has to wait. */
  waysToTake(state: Cells, { queue, kind, receiver, block, slot }: Letter): Firing[] {
    const event = queue.receiver.table.events.get(kind) as Event;
    const line = { controller: queue.receiver, self: receiver, block };
    // A firing leaves each multiset sorted, with its messages in the first slots.
    return this.movesOf(this.rulesAt(event, state, line), state, { slot });
  }

  /** The script's next choice for each name that a firing chooses. */
  private choicesFor({ choices }: Moment, firing: Firing): ChoiceSyntax[] {
    return occasionOf(this.protocol, firing).chosen.flatMap(
      (chosen) => choices.find(({ name }) => name.text === chosen) ?? [],
    );
  }

  /** The first of the script's choices that a firing goes against. */
  objection(moment: Moment, firing: Firing): ChoiceSyntax | undefined {
    if (firing.faultInGuard) return undefined;
    return this.choicesFor(moment, firing).find(
      ({ name, value }) => !standsFor(value, spellValue(firing.args[name.text])),
    );
  }

  /** Of the ways in which a step can go, takes the first that makes most of the script's choices. */
  choose(moment: Moment, ways: readonly Firing[]): Moment {
    const made = (firing: Firing): number => this.choicesFor(moment, firing).length;
    const agreed = ways
      .filter((firing) => !this.objection(moment, firing))
      .sort((a, b) => made(b) - made(a))
      .at(0);
    if (agreed) return this.take(moment, agreed);
    const { name, value } = this.objection(moment, ways[0]) as ChoiceSyntax;
    const open = new Set(ways.flatMap(({ args }) => args[name.text] ?? []).map(spellValue));
    return reject(
      value,
      `these choices are not open here; ${name.text} can be ${[...open].join(", ")}`,
    );
  }

  take(previous: Moment, firing: Firing): Moment {
    const { kept, sent } = followLetters(this.protocol, previous.flying, firing);
    const made = this.choicesFor(previous, firing);
    return this.checked({
      firing,
      previous,
      flying: [...kept, ...sent.map(flyingOf)],
      choices: previous.choices.filter((choice) => !made.includes(choice)),
    });
  }

  private checked(moment: Moment): Moment {
    const { firing, previous } = moment;
    if (!firing.fault && this.invariants.holdIn(firing.state, previous?.firing.state)) {
      return moment;
    }
    throw new Broken(moment);
  }

  failureAt({ moment }: Broken): Failure {
    const { firing, previous } = moment;
    const examiner = new Examiner(this.judge, this.narrator);
    this.judge.taken = [firing];
    const confirmed =
      firing.fault && !previous
        ? examiner.inStartState()
        : examiner.after(runTo(firing.fault ? (previous as Moment) : moment), "off");
    if (!confirmed) throw new Error("a failure does not repeat");
    return confirmed.failure;
  }

  trace(run: readonly Firing[]): Trace {
    const { type } = this.judge;
    const [start, ...steps] = run.map((firing, at) => {
      const before = placeOver(type, run[at - 1]?.state ?? this.judge.blank());
      return this.narrator.step(firing, before, placeOver(type, firing.state));
    });
    return { start, steps };
  }
}
