import type { Place } from "../../core/interpreter/cells.js";
import type { Firing } from "../../core/interpreter/interpreter.js";
import { describeValue, valueCount } from "../../core/types.js";
import type { Change, Failure, Step } from "../../result/result.js";
import { locate, quote, type Span } from "../../source/source.js";
import { changesBetween, without } from "../../trace/changes.js";
import { spellArguments, type Cause, type Narrator } from "../../trace/narrator.js";
import type { Chip } from "../chip/chip.js";
import type { Controller } from "../chip/controller.js";
import type { Protocol } from "../lower/protocol.js";
import type { Origin } from "../lower/rules.js";
import { refusedInTheEnd } from "./refusals.js";
import { blameSender, type Told } from "./sender.js";
import { ordinal, Snapshot } from "./snapshot.js";
import { SPELLING, spellValue } from "./spelling.js";
import { lettersTaken } from "./taken.js";
import { explainDeadlock } from "./waits.js";

/** The file is named only where it is not the protocol's own. */
export function placeOf({ spec }: Protocol, span: Span): { line: number; file?: string } {
  const { line, file } = locate(span);
  return span.source === spec.name.source ? { line } : { line, file };
}

export function protocolNarrator(protocol: Protocol, { showsLatest = true } = {}): Narrator {
  const { chip, origins } = protocol;
  const told: Told = new WeakMap();
  return {
    step(firing, before, after) {
      const [earlier, later] = [before, after].map((state) => new Snapshot(chip, state));
      const origin = origins.get(firing.rule);
      const heading = origin
        ? headingOf(firing, origin, earlier)
        : { rule: "start", arguments: spellArguments(firing.args, spellValue) };
      const changes = changesOf(chip, earlier, later, showsLatest);
      told.set(changes, { firing, before });
      return { ...heading, ...placeOf(protocol, firing.rule.span), changes };
    },
    value: spellValue,
    failure(failure, state, cause) {
      const worded = reword(protocol, failure, state, cause);
      const isUnhandled = cause.check?.tag?.property === "unhandled-message";
      return isUnhandled ? blameSender(protocol, worded, told) : worded;
    },
  };
}

/** As in `L1_0: IS on Data`, with the state that the line was really in. */
function headingOf(
  { args }: Firing,
  origin: Origin,
  before: Snapshot,
): Pick<Step, "rule" | "arguments"> {
  const { slot: _, self, ...others } = args;
  const { event, listeners } = origin;
  const at = (controller: Controller, instance: number, block: number): string => {
    const state = controller.table.hasStatesOn(event)
      ? `${before.stateOf(controller, instance, block)} `
      : "";
    return `${describeValue(controller.id, instance)}: ${state}`;
  };
  const letters = lettersTaken(origin, args);
  const letter = letters.at(0);
  const place = !letter
    ? at(origin.controller, ordinal(self), ordinal(args.block))
    : listeners && letters.length > 1
      ? `${letter.queue.network.name.text}: ${letters.length} targets `
      : at(letter.queue.receiver, letter.receiver, letter.block);
  return {
    rule: `${place}on ${event.name}`,
    arguments: { ...(letter && { from: letter.sender }), ...spellArguments(others, spellValue) },
  };
}

function changesOf(chip: Chip, before: Snapshot, after: Snapshot, showsLatest: boolean): Change[] {
  const inControllers = chip.controllers.flatMap((controller) =>
    Array.from({ length: valueCount(controller.id) }, (_, self) =>
      changesBetween(
        before.instance(controller, self),
        after.instance(controller, self),
        describeValue(controller.id, self),
        SPELLING,
      ),
    ).flat(),
  );
  const inFlight = (from: Snapshot, less: Snapshot): { path: string; text: string }[] =>
    chip.queues.flatMap((queue) =>
      without(from.letters(queue).map(String), less.letters(queue).map(String)).map((text) => ({
        path: queue.network.name.text,
        text,
      })),
    );
  const inCores = (name: string, textsOf: (state: Snapshot) => string[]): Change[] => {
    const [was, is] = [before, after].map(textsOf);
    return is.flatMap((to, core) =>
      to === was[core]
        ? []
        : [{ path: `${describeValue(chip.cache.id, core)}.${name}`, from: was[core], to }],
    );
  };
  const { latest } = chip.cores;
  const ghosts = [
    ...[...chip.ghosts.values()].map(({ variable }) => variable),
    ...(showsLatest ? [latest] : []),
  ];
  return [
    ...inFlight(before, after).map(({ path, text }) => ({ path, removed: text })),
    ...inControllers,
    ...inFlight(after, before).map(({ path, text }) => ({ path, added: text })),
    ...inCores("access", (state) => state.accesses()),
    ...inCores("access.retired", (state) => state.retiredStores()),
    ...ghosts.flatMap((ghost) => {
      const changes = changesBetween(
        before.valueOf(ghost),
        after.valueOf(ghost),
        ghost.name,
        SPELLING,
      );
      // With only one block, its address is left out.
      const isWhole = ghost === latest && valueCount(chip.shape.address) === 1;
      return isWhole ? changes.map((change) => ({ ...change, path: ghost.name })) : changes;
    }),
  ];
}

export function outstanding(chip: Chip, state: Snapshot): string[] {
  const ofCores = (texts: string[], how: string): string[] =>
    texts.flatMap((text, core) =>
      text === "none" ? [] : [`${describeValue(chip.cache.id, core)} ${how} ${text}`],
    );
  const letters = chip.queues.flatMap((queue) => state.letters(queue));
  return [
    ...ofCores(state.accesses(), "waits for its"),
    ...ofCores(state.retiredStores(), "has yet to perform its retired"),
    ...letters.map((letter) => {
      const at = state.stateOf(letter.queue.receiver, letter.receiver, letter.block);
      return `in flight: ${letter}${at ? `, which is in ${at}` : ""}`;
    }),
  ];
}

function starvation({ stalled, retired, self, core }: Failure["arguments"] = {}): string {
  const who = self ?? core ?? "the core";
  if (retired) return `a retired store of ${who} is never performed`;
  return stalled ? `the ${stalled} of ${who} is stalled for ever` : `${who} waits for ever`;
}

function reword(
  protocol: Protocol,
  failure: Failure,
  state: Place,
  { span, check }: Cause,
): Failure {
  const { chip, obligations } = protocol;
  const { kind, name, trace } = failure;
  if (check?.tag) {
    const message = check.tag.detail ?? `there is no row for ${trace.steps.at(-1)?.rule}`;
    return { ...failure, name: check.tag.property, message };
  }
  if (kind === "invariant" && name === "swmr") {
    const { writer, other } = failure.arguments ?? {};
    return {
      ...failure,
      location: undefined,
      message: `${writer} may write while ${other} may read`,
    };
  }
  const stuck = { location: undefined, outstanding: outstanding(chip, new Snapshot(chip, state)) };
  if (kind === "invariant" && name === "deadlock") {
    return {
      ...failure,
      ...stuck,
      ...explainDeadlock(protocol, state, stuck.outstanding),
      kind: "deadlock",
    };
  }
  if (trace.loop !== undefined) {
    return name === "starvation-free"
      ? { ...failure, ...stuck, message: starvation(failure.arguments) }
      : { ...failure, outstanding: stuck.outstanding };
  }
  if (kind === "liveness") {
    const goal = "no access waits, no message is in flight, and every load and store has a row";
    const message = `no state can be reached from here in which ${goal}`;
    if (!obligations.isChecked("progress")) return { ...failure, ...stuck, message };
    return {
      ...failure,
      ...stuck,
      outstanding: [...stuck.outstanding, ...refusedInTheEnd(protocol, state)],
      message: `${message}, without counting on new accesses, optional events or evictions that nothing demands`,
    };
  }
  // The language's word for an undefined value is `none`.
  const readsNone = kind === "undefined" && !check && span;
  return readsNone ? { ...failure, name: `'${quote(span)}' is none` } : failure;
}
