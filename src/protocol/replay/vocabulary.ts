// A saved step of a protocol is what the chip chose to do next: this event, at this controller. It
// names neither the row nor the state, so it follows the protocol wherever its table now leads.

import { assumedFairness, responsesOf } from "../../core/fairness.js";
import { placeOver } from "../../core/interpreter/cells.js";
import type { Firing } from "../../core/interpreter/interpreter.js";
import type { Rule } from "../../core/model.js";
import { stateType } from "../../core/places.js";
import { describeValue, valueCount, type SimpleType } from "../../core/types.js";
import type { Replayed } from "../../result/replay.js";
import type { StepLabel } from "../../result/saved-trace.js";
import { spellArguments } from "../../trace/narrator.js";
import { agree, checksIn, parametersOf } from "../../trace/vocabulary.js";
import type { Signature, Vocabulary } from "../../trace/vocabulary.js";
import { isStandard } from "../chip/shape.js";
import type { Protocol } from "../lower/protocol.js";
import { hasBackPressure } from "../lower/room.js";
import type { Origin } from "../lower/rules.js";
import { exceedsBound } from "../present/bounds.js";
import { ordinal, Snapshot, type Letter } from "../present/snapshot.js";
import { spellValue } from "../present/spelling.js";
import { lettersTaken } from "../present/taken.js";

/** An event at one instance of a controller. */
interface StepKind extends Signature {
  readonly origin: Origin;
  readonly self: number;
}

const BEYOND_BOUND = "the state exceeds a bound of the protocol";

/** A run that a bound cuts off shows neither that its failure is there nor that it is gone. */
export const unlessBeyondBound = (replayed: Replayed): Replayed =>
  replayed.outcome === "blocked" && replayed.reason.endsWith(BEYOND_BOUND)
    ? { outcome: "undecided", limit: "bound", reason: replayed.reason }
    : replayed;

export function protocolVocabulary(protocol: Protocol): Vocabulary {
  const { model, chip, origins, obligations } = protocol;
  const stepKinds = [...origins].flatMap(([rule, origin]) => stepKindsOf(protocol, rule, origin));
  const starts = model.starts.map(({ name, binders }) => ({
    rule: name,
    parameters: parametersOf(binders),
  }));
  return {
    signatures: [...starts, ...stepKinds],
    label: (firing) => labelOf(protocol, firing),
    checks({ kind, name }) {
      if (kind === "cover" && obligations.foreign.has(name)) return [];
      if (!isStandard(name)) {
        const own = checksIn(model, { kind, name });
        // Assuming more fairness changes the property, so it must not count as a fix.
        const isResponse = responsesOf(model).some((each) => each.name === name);
        return isResponse ? [...own, JSON.stringify(assumedFairness(model))] : own;
      }
      const isWaived = obligations.waived.has(name);
      return obligations.isChecked(name) && isWaived === (kind === "cover") ? [name] : [];
    },
    whyNot(label, state) {
      if (exceedsBound(protocol, state)) return BEYOND_BOUND;
      const stepKind = stepKinds.find(({ rule }) => rule === label.rule) as StepKind;
      const snapshot = new Snapshot(chip, placeOver(stateType(model), state));
      return obstacle(protocol, stepKind, label, snapshot);
    },
  };
}

/** A broadcast is a step of its bus, also where a target has no row for it. */
const nameOf = ({ controller, event, queue }: Origin, self: number): string =>
  `${queue?.bus ? queue.network.name.text : describeValue(controller.id, self)} on ${event.name}`;

function stepKindsOf({ chip }: Protocol, { binders }: Rule, origin: Origin): StepKind[] {
  const parameters = new Map<string, SimpleType | undefined>(parametersOf(binders));
  if (origin.queue) parameters.set("from", chip.shape.node).set("block", chip.shape.address);
  return Array.from(
    { length: origin.queue?.bus ? 1 : valueCount(origin.controller.id) },
    (_, self) => ({
      rule: nameOf(origin, self),
      parameters,
      origin,
      self,
    }),
  );
}

function envelopeOf({ chip }: Protocol, { event }: Origin, letter: Letter): StepLabel["arguments"] {
  const { address } = chip.shape;
  const hasBlock = valueCount(address) > 1 && !event.isCommon;
  return { from: letter.sender, ...(hasBlock && { block: describeValue(address, letter.block) }) };
}

function labelOf(protocol: Protocol, { rule, args }: Firing): StepLabel {
  const origin = protocol.origins.get(rule);
  if (!origin) return { rule: rule.name, arguments: spellArguments(args, spellValue) };
  const { slot: _, self, ...others } = args;
  const letter = lettersTaken(origin, args).at(0);
  return {
    rule: nameOf(origin, letter ? letter.receiver : ordinal(self)),
    arguments: {
      ...(letter && envelopeOf(protocol, origin, letter)),
      ...spellArguments(others, spellValue),
    },
  };
}

function obstacle(
  protocol: Protocol,
  stepKind: StepKind,
  label: StepLabel,
  state: Snapshot,
): string {
  const { origin, self } = stepKind;
  const { controller, event, queue } = origin;
  const { address } = protocol.chip.shape;
  const who = describeValue(controller.id, self);
  const blocks = Array.from({ length: valueCount(address) }, (_, at) => describeValue(address, at));
  const block = Math.max(0, blocks.indexOf(label.arguments.block));
  const where = controller.table.hasStatesOn(event)
    ? ` in ${state.stateOf(controller, self, block)}`
    : " now";
  const room = hasBackPressure(protocol.top) ? ", or its row has no room to send" : "";
  if (queue) {
    const isSent = (queue.bus?.queues ?? [queue])
      .flatMap((each) => state.letters(each))
      .filter(({ kind, receiver }) => kind === event.name && (!!queue.bus || receiver === self))
      .some((letter) => agree(envelopeOf(protocol, origin, letter), label.arguments));
    const message = `${event.name} from ${label.arguments.from}`;
    if (queue.bus) {
      return isSent
        ? `a target does not take ${message}${room}`
        : `no ${message} waits for the bus`;
    }
    if (!isSent) return `no ${message} is in flight to ${who}`;
    const order = queue.network.isOrdered ? ", or an earlier message is ahead of it" : "";
    return `${who} does not take ${message}${where}${order}${room}`;
  }
  const waiting = event.kind === "access" ? state.accesses()[self] : "none";
  if (waiting !== "none") return `${who} still waits for its ${waiting}`;
  const core = event.kind === "access" ? ", or its core may not issue it" : "";
  return `${who} does not take ${event.name}${where}${core}${room}`;
}
