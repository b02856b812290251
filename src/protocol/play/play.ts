// Plays a script: each access in turn, from one quiet state to the next.

import { describeValue } from "../../core/types.js";
import type { Conclusion, Failure } from "../../result/result.js";
import type { PlayedResult } from "../../result/run.js";
import { reject } from "../../source/diagnostic.js";
import type { Protocol } from "../lower/protocol.js";
import { written } from "../present/cells.js";
import { exchangeOf, snapshotOf } from "../present/exchange.js";
import { outstanding } from "../present/narrator.js";
import type { AccessSyntax } from "../syntax/tree.js";
import { countAccess, type Stretch } from "./count.js";
import { makeRoom, obstacle, waysToIssue } from "./issue.js";
import { resolveAccess, type Request } from "./request.js";
import { settled, Unsettled, type SettledEnd } from "./settle.js";
import { Broken, runTo, Stage, type Moment } from "./stage.js";

export type Played = Conclusion &
  Pick<PlayedResult, "accesses" | "unfinished" | "trace" | "exchange">;

const stepsTo = (moment: Moment): number => runTo(moment).length - 1;

export function play(protocol: Protocol, script: readonly AccessSyntax[]): Played {
  const requests = script.map((syntax) => resolveAccess(protocol, syntax));
  const stage = new Stage(protocol);
  const stretches: Stretch[] = [];
  const told = (end: Moment): Omit<Played, "verdict"> => {
    const run = runTo(end);
    const exchange = exchangeOf(protocol, run);
    const accesses = stretches.map((stretch) => countAccess(exchange, stretch));
    const next = requests.at(stretches.length);
    const unfinished = next && { unfinished: written(next.span) };
    return { accesses, ...unfinished, trace: stage.trace(run), exchange };
  };
  try {
    let moment = stage.start();
    for (const request of requests) {
      const firstStep = stepsTo(moment) + 1;
      const ready = prepare(stage, { ...moment, choices: request.choices }, request);
      moment = perform(stage, ready, request);
      for (const { name } of moment.choices) {
        reject(name, `no row that this access takes has a choice '${name.text}' left to make`);
      }
      const [issued, lastStep] = [stepsTo(ready) + 1, stepsTo(moment)];
      stretches.push({ access: written(request.span), firstStep, issued, lastStep });
    }
    return { verdict: "pass", ...told(moment) };
  } catch (error) {
    const { moment, conclusion } = mishapOf(stage, error);
    return { ...conclusion, ...told(moment) };
  }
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
  return eviction ? perform(stage, { ...moment, choices: eviction.choices }, eviction) : moment;
}

function perform(stage: Stage, moment: Moment, request: Request): Moment {
  const { state } = moment.firing;
  const ways = waysToIssue(stage, state, request);
  if (ways.length === 0) {
    const who = describeValue(request.controller.id, request.self);
    reject(request.span, `${who} cannot issue this: ${obstacle(stage.protocol, state, request)}`);
  }
  return settled(stage, stage.choose(moment, ways), request.late);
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
