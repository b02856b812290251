// One version of a model, and the scenes of its runs.

import { refuseWithoutStart } from "../../check/check.js";
import { diagnosticOf } from "../../check/invalid.js";
import { Fault } from "../../core/interpreter/fault.js";
import { chart, chartLegend } from "../../report/html/chart.js";
import { failureFact } from "../../report/html/facts.js";
import { div, render, span, tag, type Content } from "../../report/html/markup.js";
import {
  historiesOf,
  stepHeading,
  stepList,
  stepsOf,
  valueTable,
  type History,
} from "../../report/html/steps.js";
import { describeEntry, entriesOf, tablesSection } from "../../report/html/tables.js";
import { listArguments } from "../../report/text.js";
import { describeFailure } from "../../report/verify.js";
import type { Detail } from "../../result/exchange.js";
import type { Failure, Trace } from "../../result/result.js";
import { figure } from "../../source/diagnostic.js";
import { locate } from "../../source/source.js";
import type { Scene, SceneRequest, StepKey } from "../messages.js";
import { Game, type Turn } from "../play/game.js";
import type { Playable, Watch } from "../play/playable.js";
import { Standings } from "../play/standings.js";
import { controllerCards, ruleCards, type Choice } from "../view/cards.js";
import { button } from "../view/parts.js";
import { propertyList, watchList, type Watched } from "../view/properties.js";

const MOST_MOVES = 1000;
const MOST_STARTS = 16;
const END_OF_RUN = "No step can follow this one. Go back to try another.";
/** The chart shares the screen, so its lanes stand closer than in a report. */
const SPREAD = 330;

/** What depends on a whole run, and not on the current step. */
interface Drawing {
  readonly last: Turn;
  readonly trace: Trace;
  readonly detail?: Detail;
  readonly chart: string;
  readonly tables: string;
}

export class Stage {
  readonly game: Game;
  private readonly standings: Standings;
  private readonly watches = new Map<string, Watch>();
  private drawing?: Drawing;

  constructor(readonly playable: Playable) {
    this.game = new Game(playable.subject);
    this.standings = new Standings(playable, this.game.interpreter);
  }

  scene(request: SceneRequest): Scene {
    const { game, playable } = this;
    const { model } = playable.subject;
    const { run, obstacle } = game.play(request.steps);
    if (run.length === 0) refuseWithoutStart(model);
    const cursor = Math.min(request.cursor, run.length - 1);
    const [sofar, turn] = [run.slice(0, cursor + 1), run[cursor]];
    const drawing = this.draw(run);
    const { trace, detail } = drawing;
    const enabled = this.distinct(game.turnsAfter(turn), MOST_MOVES);
    const starts = cursor === 0 ? this.distinct(game.turnsAfter(), MOST_STARTS) : [];
    const isWhole = enabled.length < MOST_MOVES;
    const hand = {
      choices: enabled.flatMap((each, move) => this.choicesOf(each, move, run[cursor + 1])),
      blocked: turn.fault || !isWhole ? [] : playable.blocked(turn.state, enabled),
      file: model.span.source.name,
    };
    const failure = game.failureOf(sofar)?.failure;
    const faults =
      failure && turn.fault
        ? [{ name: failure.name, kind: "invariant", holds: false } as const]
        : [];
    const lost = obstacle && request.steps[run.length];
    const current = [
      this.heading(drawing, cursor),
      starts.length > 1 && this.startButtons(starts, turn),
      failure && failureBox(failure),
      lost && div("notice", `The run goes on with "${lost.rule}", but now ${obstacle}.`),
      !isWhole && div("notice", `Only the first ${figure(MOST_MOVES)} enabled steps are shown.`),
    ];
    const cards = detail?.exchange
      ? controllerCards(hand, this.historiesIn(trace, sofar), detail.exchange)
      : ruleCards(hand);
    const keys = (turns: readonly Turn[]): StepKey[] => turns.map((each) => game.keyOf(each));
    return {
      ...{ steps: keys(run), cursor, moves: keys(enabled), starts: keys(starts) },
      place: cursor > 0 ? locate(playable.describe(turn).span) : undefined,
      fails: failure !== undefined,
      html: {
        chart: drawing.chart,
        cells: drawing.tables,
        current: render(current),
        cards: render([enabled.length === 0 && div("note", END_OF_RUN), cards]),
        standings: render(propertyList([...faults, ...this.standings.of(sofar)])),
        watches: render(watchList(request.watches.map((text) => this.watched(text, sofar)))),
      },
    };
  }

  /** Two like messages in flight give two firings that nothing tells apart. */
  private distinct(turns: Iterable<Turn>, most: number): Turn[] {
    const found = new Map<string, Turn>();
    for (const turn of turns) {
      if (found.set(this.identityOf(turn), turn).size === most) break;
    }
    return [...found.values()];
  }

  private identityOf(turn: Turn): string {
    return JSON.stringify(this.game.keyOf(turn));
  }

  /** A broadcast is offered at each of its targets. */
  private choicesOf(turn: Turn, move: number, next?: Turn): Choice[] {
    const isNext = next !== undefined && this.identityOf(next) === this.identityOf(turn);
    const choice = {
      ...this.playable.describe(turn),
      move,
      fails: turn.fault !== undefined,
      isNext,
    };
    return [choice, ...(choice.others ?? []).map((owner) => ({ ...choice, owner }))];
  }

  private draw(run: readonly Turn[]): Drawing {
    const last = run[run.length - 1];
    if (this.drawing?.last === last) return this.drawing;
    const trace = this.game.examiner.trace(run);
    const detail = this.playable.detail?.(run);
    const fails = this.game.failureOf(run) !== undefined;
    const exchange = detail?.exchange;
    const story = exchange && {
      exchange,
      fails,
      chapters: [],
      critical: new Set<number>(),
      spread: SPREAD,
    };
    const picture = story
      ? [chart(story), chartLegend(story)]
      : div("plain", stepList(trace, fails), div("state", valueTable(historiesOf(trace))));
    const tables = detail && tablesSection(detail.tables, "run", exchange);
    return (this.drawing = { last, trace, detail, chart: render(picture), tables: render(tables) });
  }

  private historiesIn(trace: Trace, sofar: readonly Turn[]): History[] {
    const { contents } = this.playable;
    if (!contents) return historiesOf(trace).filter(({ isMultiset }) => !isMultiset);
    const [now, before] = [sofar.length - 1, Math.max(0, sofar.length - 2)];
    const earlier = contents(sofar[before].state);
    return [...contents(sofar[now].state)].map(([path, value]) => ({
      ...{ path, isMultiset: false },
      stints: [{ value, from: earlier.get(path) === value ? 0 : now }],
    }));
  }

  private heading({ trace, detail }: Drawing, cursor: number): Content {
    const id = detail?.exchange?.moves[cursor - 1]?.entry;
    const entry = id && entriesOf(detail.tables).find((each) => each.id === id);
    return [stepHeading(stepsOf(trace)[cursor]), entry && div("note", describeEntry(entry))];
  }

  private startButtons(starts: readonly Turn[], current: Turn): Content {
    const buttons = starts.map((each, at) => {
      const key = this.game.keyOf(each);
      const isCurrent = this.identityOf(each) === this.identityOf(current);
      const text = listArguments(key.arguments) || key.rule;
      return button("start", at, { class: "move", "aria-pressed": String(isCurrent) }, text);
    });
    return div("moves", span("note", "Start with"), buttons);
  }

  private watched(text: string, run: readonly Turn[]): Watched {
    const valueIn = (turn: Turn): Pick<Watched, "value" | "isError"> => {
      try {
        const watch = this.watches.get(text) ?? this.playable.watch(text);
        this.watches.set(text, watch);
        return { value: watch(turn.state), isError: false };
      } catch (error) {
        const value = error instanceof Fault ? error.name : diagnosticOf(error).message;
        return { value, isError: true };
      }
    };
    const now = valueIn(run[run.length - 1]);
    const earlier = now.isError ? undefined : run.at(-2);
    return {
      text,
      ...now,
      hasChanged: earlier !== undefined && valueIn(earlier).value !== now.value,
    };
  }
}

const failureBox = (failure: Failure): Content =>
  div("failure", tag("b", {}, describeFailure(failure)), failureFact(failure));
