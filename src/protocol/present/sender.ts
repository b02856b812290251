// An unhandled message has no row to point at, so the failure points at the row that sent it.

import { readCells, type Place } from "../../core/interpreter/cells.js";
import type { Firing } from "../../core/interpreter/interpreter.js";
import type { Failure, Step } from "../../result/result.js";
import { locationOf } from "../../trace/failure.js";
import type { Protocol } from "../lower/protocol.js";
import type { Letter } from "./snapshot.js";
import { lettersTaken, rowTaken } from "./taken.js";

/** The firing behind each step. It is found by the step's changes, which a copy of the step keeps. */
export type Told = WeakMap<Step["changes"], { firing: Firing; before: Place }>;

export function blameSender(protocol: Protocol, failure: Failure, told: Told): Failure {
  const { steps } = failure.trace;
  const takenIn = (firing: Firing): Letter[] => {
    const origin = protocol.origins.get(firing.rule);
    return origin ? lettersTaken(origin, firing.args) : [];
  };
  const last = told.get(steps.at(-1)?.changes ?? [])?.firing;
  const origin = last && protocol.origins.get(last.rule);
  // A row that sends to a controller with no rows at all for the message fails by itself.
  if (!origin || origin.row || origin.listeners) return failure;
  const [letter] = takenIn(last);
  const at = steps.findLastIndex(({ changes }) =>
    changes.some((change) => "added" in change && change.added === String(letter)),
  );
  const sending = told.get(steps[at]?.changes ?? []);
  if (!sending) return failure;
  const { firing, before } = sending;
  const snooped = takenIn(firing).find(({ addressee }) => addressee === letter.sender);
  const row = snooped && rowTaken(protocol, firing, readCells(before), snooped);
  return {
    ...failure,
    outstanding: [`${letter} was sent in step ${at + 1}, by this row:`],
    location: locationOf((row ?? firing.rule).span),
  };
}
