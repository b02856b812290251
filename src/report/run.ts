import type { ChalkInstance } from "chalk";
import type { Exchange, Flight, LineState, Move } from "../result/exchange.js";
import { blockName, partsOfMove } from "../result/exchange.js";
import type { Limit } from "../result/result.js";
import type { AccessResult, PlayedResult } from "../result/run.js";
import { counted } from "../source/diagnostic.js";
import { plain } from "./text.js";
import { configurationLine, failureLines } from "./verify.js";

/** The steps of one access or race, with its counts as a note. */
export interface Chapter {
  readonly title: string;
  readonly note: string;
  readonly firstStep: number;
  readonly lastStep: number;
}

function describeCounts({ messages, hops, chain }: AccessResult): string {
  const rest = chain > hops ? ` (${chain} until quiet)` : "";
  return `${counted(messages, "message")}, ${counted(hops, "hop")}${rest}`;
}

export function chaptersOf({ accesses, unfinished, exchange }: PlayedResult): Chapter[] {
  // The accesses of a race end together.
  const chapters = [...new Set(accesses.map(({ lastStep }) => lastStep))].map((lastStep) => {
    const race = accesses.filter((each) => each.lastStep === lastStep);
    const title = race.map(({ access }) => access).join(" & ");
    const note = race.map(describeCounts).join(" & ");
    return { title, note, firstStep: race[0].firstStep, lastStep };
  });
  const [firstStep, lastStep] = [(accesses.at(-1)?.lastStep ?? 0) + 1, exchange.moves.length];
  return unfinished && firstStep <= lastStep
    ? [...chapters, { title: unfinished, note: "unfinished", firstStep, lastStep }]
    : chapters;
}

export function describeTotal({ accesses }: PlayedResult): string {
  const messages = accesses.reduce((sum, each) => sum + each.messages, 0);
  return `${counted(accesses.length, "access", "accesses")}, ${counted(messages, "message")}.`;
}

export const describeLimit = ({
  unfinished = "",
  limit,
}: PlayedResult & { limit?: Limit }): string =>
  `No verdict: '${plain(unfinished)}' ${limit === "bound" ? "exceeded a bound of the protocol" : "reached the limit on steps before the chip was quiet"}.`;

const MAX_IDLE_LANES = 2;

/** The lanes to draw. On a large chip, those that take no part are left out. */
export function shownLanes({ lanes, moves, flights }: Exchange): number[] {
  const used = new Set([...moves.map(({ lane }) => lane), ...flights.map(({ to }) => to)]);
  const showsAll = lanes.length - used.size <= MAX_IDLE_LANES || used.size === 0;
  return [...lanes.keys()].filter((lane) => showsAll || used.has(lane));
}

export interface Transition {
  /** Names the block, as in `b: `. It is empty if there is only one block. */
  readonly prefix: string;
  readonly from: LineState;
  readonly to: LineState;
}

/** For each part of each step, the lines whose state it changes. */
export function transitionsOf({ lanes, moves }: Exchange): Map<Move, Transition[]> {
  const current = lanes.map(({ lines }) => lines);
  const changesIn = ({ lane, lines }: Move): Transition[] => {
    const before = current[lane];
    current[lane] = lines;
    return lines.flatMap((to, block) => {
      const prefix = lines.length > 1 ? `${blockName(block)}: ` : "";
      return to.state === before[block].state ? [] : [{ prefix, from: before[block], to }];
    });
  };
  return new Map(moves.flatMap(partsOfMove).map((part) => [part, changesIn(part)]));
}

/** A livelocked run is very long, so only its first and last steps are shown. */
const MAX_LINES = 200;

export function renderRun(result: PlayedResult, colour: ChalkInstance): string {
  const drawing = new Drawing(result, colour);
  const paragraphs = [
    [colour.dim(configurationLine(result.configuration))],
    ...chaptersOf(result).map((chapter) => drawing.chapter(chapter)),
    [
      ...result.skipped.map((name) => `${colour.yellow("skipped")}  "${plain(name)}"`),
      ...verdictLines(result, colour),
    ],
  ];
  return `${paragraphs.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}

function verdictLines(result: PlayedResult, colour: ChalkInstance): string[] {
  if (result.verdict === "fail") {
    return failureLines(`${colour.red.bold("FAIL")}  `, result.failure, colour);
  }
  return result.verdict === "pass"
    ? [`${colour.green.bold("PASS")}  ${describeTotal(result)}`]
    : [`${colour.yellow.bold("INCOMPLETE")}  ${describeLimit(result)}`];
}

const centred = (text: string, width: number, fill: string): string =>
  text.padStart((width + text.length) >> 1, fill).padEnd(width, fill);

/** A line for each step. A message is drawn where it arrives, and doubled on the critical path. */
class Drawing {
  private readonly exchange: Exchange;
  private readonly lanes: number[];
  private readonly gap: number;
  private readonly margin: number;
  private readonly transitions: Map<Move, Transition[]>;
  private readonly arriving: Map<string, Flight>;
  private readonly critical: Set<Flight>;

  constructor(
    { exchange, accesses }: PlayedResult,
    private readonly colour: ChalkInstance,
  ) {
    const { lanes, flights } = exchange;
    this.exchange = exchange;
    this.lanes = shownLanes(exchange);
    const names = this.lanes.map((lane) => lanes[lane].name.length);
    const labels = flights.map(({ label }) => label.length + 6);
    this.gap = [...names, ...labels].reduce((most, each) => Math.max(most, each + 1), 10);
    this.margin = 2 + (names[0] >> 1);
    this.transitions = transitionsOf(exchange);
    this.arriving = new Map(flights.map((flight) => [`${flight.received} ${flight.to}`, flight]));
    this.critical = new Set(accesses.flatMap(({ path }) => path.map((at) => flights[at])));
  }

  chapter({ title, note, firstStep, lastStep }: Chapter): string[] {
    const { colour } = this;
    const steps = Array.from(
      { length: lastStep - firstStep + 1 },
      (_, at) => firstStep + at,
    ).flatMap((step) =>
      partsOfMove(this.exchange.moves[step - 1]).map((part, at) => this.step(step, part, at > 0)),
    );
    const excess = steps.length - MAX_LINES;
    if (excess > 1) steps.splice(MAX_LINES / 2, excess, `  ... ${counted(excess, "step")} ...`);
    return [`${colour.bold(plain(title))}: ${note}`, colour.dim(this.heading()), ...steps];
  }

  private column(lane: number): number {
    return this.margin + this.lanes.indexOf(lane) * this.gap;
  }

  private heading(): string {
    return this.lanes.reduce((line, lane) => {
      const { name } = this.exchange.lanes[lane];
      return line.padEnd(this.column(lane) - (name.length >> 1)) + name;
    }, "");
  }

  /** A broadcast takes a line for each of its targets. */
  private step(step: number, part: Move, isContinued: boolean): string {
    const { colour } = this;
    const { lane, label, finishes } = part;
    const flight = this.arriving.get(`${step} ${lane}`);
    const isArrow = flight && flight.from !== lane;
    const [left, figure] = isArrow ? this.arrow(flight) : [this.column(lane), flight ? "↺" : "●"];
    const empty =
      " ".repeat(this.margin) + this.lanes.map(() => "│").join(" ".repeat(this.gap - 1));
    const paint = flight && this.critical.has(flight) ? colour.cyan : colour.reset;
    const effects = [
      ...(isContinued ? ["in the same step"] : []),
      ...(isArrow ? [] : [flight ? `${flight.label} from itself` : label]),
      ...(this.transitions.get(part) ?? []).map(
        ({ prefix, from, to }) => `${prefix}${from.state} → ${to.state}`,
      ),
      ...(finishes ? ["done"] : []),
    ];
    const lines = colour.dim(empty.slice(0, left)) + paint(figure);
    const rest = colour.dim(empty.slice(left + figure.length));
    return `${lines}${rest}${effects.length > 0 ? `   ${plain(effects.join(", "))}` : ""}`;
  }

  private arrow(flight: Flight): [left: number, figure: string] {
    const [from, to] = [this.column(flight.from), this.column(flight.to)];
    const [shaft, rightwards, leftwards] = this.critical.has(flight) ? "═╞╡" : "─├┤";
    const body = centred(` ${flight.label} `, Math.abs(to - from) - 2, shaft);
    return from < to ? [from, `${rightwards}${body}>`] : [to + 1, `<${body}${leftwards}`];
  }
}
