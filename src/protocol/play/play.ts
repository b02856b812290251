// Plays a script: each access or race in turn, from one quiet state to the next.

import { describeValue } from "../../core/types.js";
import type { Conclusion, Failure } from "../../result/result.js";
import type { PlayedResult } from "../../result/run.js";
import { reject } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import type { Protocol } from "../lower/protocol.js";
import { exceedsBound } from "../present/bounds.js";
import { written } from "../present/cells.js";
import { exchangeOf, snapshotOf } from "../present/exchange.js";
import { outstanding } from "../present/narrator.js";
import type { RaceSyntax } from "../syntax/tree.js";
import { countAccess } from "./count.js";
import { makeRoom, obstacle, waysToIssue } from "./issue.js";
import { deliver, shareOut, type Entrant } from "./race.js";
import { resolveAccess, resolveDelivery, type Delivery, type Request } from "./request.js";
import { settled, Unsettled, type SettledEnd } from "./settle.js";
import { Broken, runTo, Stage, type Moment } from "./stage.js";

export type Played = Conclusion &
  Pick<PlayedResult, "accesses" | "unfinished" | "trace" | "exchange">;

const stepsTo = (moment: Moment): number => runTo(moment).length - 1;

interface Race {
  readonly span: Span;
  readonly first: Request;
  readonly others: readonly (Request | Delivery)[];
}

export function play(protocol: Protocol, script: readonly RaceSyntax[]): Played {
  const races = script.map(({ span, first, others }) => ({
    span,
    first: resolveAccess(protocol, first),
    others: others.map((each) =>
      "who" in each ? resolveAccess(protocol, each) : resolveDelivery(protocol, each),
    ),
  }));
  const stage = new Stage(protocol);
  const ended: Entrant[][] = [];
  const told = (end: Moment): Omit<Played, "verdict"> => {
    const run = runTo(end);
    const exchange = exchangeOf(protocol, run);
    const accesses = ended
      .flatMap((entrants) => shareOut(protocol, run, exchange, entrants))
      .map((stretch) => countAccess(exchange, stretch));
    const next = races.at(ended.length);
    const unfinished = next && { unfinished: written(next.span) };
    return { accesses, ...unfinished, trace: stage.trace(run), exchange };
  };
  try {
    let moment = stage.start();
    for (const race of races) {
      const { end, entrants } = playRace(stage, moment, race);
      moment = end;
      ended.push(entrants);
    }
    return { verdict: "pass", ...told(moment) };
  } catch (error) {
    const { moment, conclusion } = mishapOf(stage, error);
    return { ...conclusion, ...told(moment) };
  }
}

function playRace(
  stage: Stage,
  from: Moment,
  { first, others }: Race,
): { end: Moment; entrants: Entrant[] } {
  let moment = prepare(stage, { ...from, choices: first.choices }, first);
  const issues = [{ request: first, firstStep: stepsTo(from) + 1, issued: stepsTo(moment) + 1 }];
  moment = issue(stage, moment, first);
  for (const next of others) {
    if (exceedsBound(stage.protocol, moment.firing.state)) {
      throw new Unsettled({ kind: "bound", moment });
    }
    if ("event" in next) {
      moment = issue(stage, { ...moment, choices: [...moment.choices, ...next.choices] }, next);
      issues.push({ request: next, firstStep: stepsTo(moment), issued: stepsTo(moment) });
    } else moment = deliver(stage, moment, next);
  }
  const late = issues.flatMap(({ request }) => request.late);
  const end = settled(stage, moment, late);
  for (const { name } of end.choices) {
    reject(name, `no row that this access takes has a choice '${name.text}' left to make`);
  }
  const entrants = issues.map(({ request, ...steps }) => ({
    request,
    stretch: { access: written(request.span), ...steps, lastStep: stepsTo(end) },
  }));
  return { end, entrants };
}

/** Where and how a run has ended early. */
interface Mishap {
  readonly moment: Moment;
  readonly conclusion: Exclude<Conclusion, { verdict: "pass" }>;
}

/** Any other error is thrown on. */
export function mishapOf(stage: Stage, error: unknown): Mishap {
  if (error instanceof Broken) {
    return {
      moment: error.moment,
      conclusion: { verdict: "fail", failure: stage.failureAt(error) },
    };
  }
  if (!(error instanceof Unsettled)) throw error;
  const { kind, moment } = error.ending;
  if (kind === "limit") return { moment, conclusion: { verdict: "incomplete", limit: "states" } };
  if (kind === "bound") return { moment, conclusion: { verdict: "incomplete", limit: "bound" } };
  const failure = {
    ...neverQuiet(stage.protocol, error.ending),
    trace: stage.trace(runTo(moment)),
  };
  return { moment, conclusion: { verdict: "fail", failure } };
}

function prepare(stage: Stage, moment: Moment, request: Request): Moment {
  if (waysToIssue(stage, moment.firing.state, request).length > 0) return moment;
  const eviction = makeRoom(stage.protocol, moment, request);
  if (!eviction) return moment;
  const evicting = issue(stage, { ...moment, choices: eviction.choices }, eviction);
  return settled(stage, evicting, request.late);
}

function issue(stage: Stage, moment: Moment, request: Request): Moment {
  const { state } = moment.firing;
  const ways = waysToIssue(stage, state, request);
  if (ways.length === 0) {
    const who = describeValue(request.controller.id, request.self);
    reject(request.span, `${who} cannot issue this: ${obstacle(stage.protocol, state, request)}`);
  }
  return stage.choose(moment, ways);
}

/** This is not `progress`, which another order of the messages might still meet. */
function neverQuiet(protocol: Protocol, { kind, moment }: SettledEnd): Omit<Failure, "trace"> {
  const how = kind === "circles" ? "its messages go round in circles" : "no message can arrive";
  return {
    kind: "liveness",
    name: "never-quiet",
    message: `the access does not end: ${how}, and no event helps`,
    outstanding: outstanding(protocol.chip, snapshotOf(protocol, moment.firing.state)),
  };
}
