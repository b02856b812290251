// Single steps of a protocol, each checked as the search would check it.

import { placeOver, type Cells } from "../../core/interpreter/cells.js";
import { Interpreter, type Firing } from "../../core/interpreter/interpreter.js";
import type { Failure, Trace } from "../../result/result.js";
import { reject } from "../../source/diagnostic.js";
import { Examiner } from "../../trace/failure.js";
import type { Narrator } from "../../trace/narrator.js";
import type { Protocol } from "../lower/protocol.js";
import type { Origin } from "../lower/rules.js";
import { followLetters, occasionOf } from "../present/exchange.js";
import { protocolNarrator } from "../present/narrator.js";
import { spellValue } from "../present/spelling.js";
import type { ChoiceSyntax } from "../syntax/tree.js";
import { standsFor } from "./request.js";

/** The end of a run. Runs that part share what came before. */
export interface Moment {
  readonly firing: Firing;
  readonly previous?: Moment;
  /** The messages in flight, the oldest first. */
  readonly flying: readonly { readonly text: string; readonly kind: string }[];
  /** The script's choices that are still to be made. */
  readonly choices: readonly ChoiceSyntax[];
}

export function runTo(end: Moment): Firing[] {
  const run: Firing[] = [];
  for (let at: Moment | undefined = end; at; at = at.previous) run.push(at.firing);
  return run.reverse();
}

/** Thrown where a step breaks a property. */
export class Broken {
  constructor(
    readonly moment: Moment,
    readonly failure: Failure,
  ) {}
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

  constructor(readonly protocol: Protocol) {
    const { model } = protocol;
    const properties = model.properties.filter(({ kind }) => kind === "invariant");
    this.narrator = protocolNarrator(protocol);
    this.judge = new Judge({ ...model, properties });
  }

  /** Memory holds the first value. */
  start(): Moment {
    return this.checked({ firing: this.judge.starts()[0], flying: [], choices: [] });
  }

  /** Gives the enabled instances of some of the rules. */
  movesOf(isWanted: (origin: Origin) => boolean): (state: Cells) => Firing[] {
    const { model, origins } = this.protocol;
    const rules = model.rules.filter((rule) => isWanted(origins.get(rule) as Origin));
    const interpreter = new Interpreter({ ...model, rules });
    return (state) => interpreter.successors(state);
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
      flying: [...kept, ...sent.map((letter) => ({ text: letter.toString(), kind: letter.kind }))],
      choices: previous.choices.filter((choice) => !made.includes(choice)),
    });
  }

  private checked(moment: Moment): Moment {
    const { firing, previous } = moment;
    if (!firing.fault && !this.judge.violation(firing.state, "off")) return moment;
    const examiner = new Examiner(this.judge, this.narrator);
    this.judge.taken = [firing];
    const confirmed =
      firing.fault && !previous
        ? examiner.inStartState()
        : examiner.after(runTo(firing.fault ? (previous as Moment) : moment), "off");
    if (!confirmed) throw new Error("a failure does not repeat");
    throw new Broken(moment, confirmed.failure);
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
