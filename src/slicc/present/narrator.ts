// Steps and failures in the protocol's own words.

import type { Place } from "../../core/interpreter/cells.js";
import type { Firing } from "../../core/interpreter/interpreter.js";
import type { CheckTag } from "../../core/model.js";
import type { Change, Failure, Step } from "../../result/result.js";
import { locate } from "../../source/source.js";
import { without } from "../../trace/changes.js";
import type { Narrator } from "../../trace/narrator.js";
import type { Lowered } from "../lower/model.js";
import { FUTILE_EVICTION, type Origin } from "../lower/ports.js";
import { TOLD } from "../lower/transitions.js";
import { objectsOf, type Row } from "../types/symbols.js";
import { letterOf, SECOND_REQUEST, Snapshot, spell, type Letter } from "./snapshot.js";

/** What a firing did. It has no event if its port triggered none, and no `next` if it did not end. */
export interface Deed {
  readonly origin: Origin;
  readonly id: string;
  readonly letter?: Letter;
  readonly state?: string;
  readonly event?: string;
  readonly block?: string;
  readonly next?: string;
  readonly row?: Row;
}

export function deedOf({ origins }: Lowered, { rule, args, output }: Firing): Deed | undefined {
  const origin = origins.get(rule);
  if (!origin) return undefined;
  const { states, events, table } = origin.controller.machine;
  const [, state, event, block, next] = output.split(TOLD);
  const row = table[states.members.indexOf(state)]?.[events.members.indexOf(event)];
  const letter = origin.queue && args.letter && letterOf(origin.queue, args.letter);
  return { origin, id: spell(args.self), letter, state, event, block, next, row };
}

function causeOf({ origin, letter }: Deed): Record<string, string> {
  const { kind, detail = "", port } = origin;
  if (kind === "message") return { [port.name]: letter?.kind ?? "" };
  return kind === "timer"
    ? { timer: port.buffer.name }
    : { [kind === "access" ? "request" : "evicts from"]: detail };
}

function stepOf(lowered: Lowered, firing: Firing, before: Place, after: Place): Step {
  const { system } = lowered;
  const [earlier, later] = [before, after].map((state) => new Snapshot(system, state));
  const deed = deedOf(lowered, firing);
  const { file, line } = locate(deed?.row?.declaration.span ?? firing.rule.span);
  const common = {
    line,
    ...(file !== system.b.span.source.name && { file }),
    changes: changesOf(earlier, later),
  };
  if (!deed) return { rule: "start", arguments: {}, ...common };
  const { id, state, event, block, next, row, origin } = deed;
  const outcome = next && next !== state ? ` -> ${next}` : "";
  const hasBlocks = system.values.block.members.length > 1;
  return {
    rule: event ? `${id}: ${state} on ${event}${outcome}` : `${id}: ${origin.port.name}`,
    arguments: { ...causeOf(deed), ...(hasBlocks && block && { block }) },
    ...common,
    ...(row?.actions.length && { output: row.actions.map(({ name }) => name.text).join("; ") }),
  };
}

function changesOf(before: Snapshot, after: Snapshot): Change[] {
  const [was, is] = [before, after].map((each) => each.contents());
  const changes = [...new Set([...was.keys(), ...is.keys()])].flatMap((path): Change[] => {
    const [from = "none", to = "none"] = [was.get(path), is.get(path)];
    // An entry comes and goes as a whole, and otherwise changes field by field.
    const [isEntry, isField] = [/^\w+\.\w+\[\w+\]$/.test(path), /\]\.\w+$/.test(path)];
    const stays = was.has(path) && is.has(path);
    const isBlankToo = [from, to].every((text) => text === "none" || text === "{}") && !isEntry;
    return from === to || isBlankToo || (stays ? isEntry : isField) ? [] : [{ path, from, to }];
  });
  const [earlier, later] = [before, after].map((each) =>
    each
      .letters()
      .flatMap(({ path, content, stage }) =>
        stage === "phantom" ? [] : [`${path}\n${content}${stage === "parked" ? ", parked" : ""}`],
      ),
  );
  const split = (texts: string[]): string[][] => texts.map((text) => text.split("\n"));
  return [
    ...split(without(earlier, later)).map(([path, removed]) => ({ path, removed })),
    ...changes,
    ...split(without(later, earlier)).map(([path, added]) => ({ path, added })),
  ];
}

const WHEREABOUTS: Readonly<Record<string, string>> = {
  sent: "on its way to",
  arrived: "waiting in",
  parked: "parked, and not yet woken, in",
};

function outstanding({ system }: Lowered, state: Snapshot): string[] {
  const tables = system.controllers.flatMap(({ machine }) => objectsOf(machine, "TBETable"));
  const held = [...state.contents()].flatMap(([path, text]) => {
    const [id, part, field] = path.split(".");
    if (part === "access") return [`${id} waits for its ${text}`];
    if (part === SECOND_REQUEST) {
      return [`${id} has parked a ${part} behind its victim, and has not woken it`];
    }
    const isTbe = !field && tables.some(({ name }) => part?.startsWith(`${name}[`));
    return isTbe ? [`${path} is ${text}`] : [];
  });
  return [
    ...held,
    ...state.letters().map((it) => `${it.content} is ${WHEREABOUTS[it.stage]} ${it.path}`),
  ];
}

function reword(lowered: Lowered, failure: Failure, place: Place, tag?: CheckTag): Failure {
  const { kind, name, trace } = failure;
  const state = new Snapshot(lowered.system, place);
  const step = trace.steps.at(-1)?.rule;
  const plain = { ...failure, location: undefined, within: undefined };
  if (kind === "invariant" && name === "swmr") {
    const holders = state
      .permissions()
      .map(({ id, block, permission }) => `${id} may ${permission} ${block}`);
    return { ...plain, message: holders.join(" while ") };
  }
  if (kind === "invariant" || kind === "liveness") {
    const stuck = { ...plain, outstanding: outstanding(lowered, state) };
    if (kind === "invariant") {
      return {
        ...stuck,
        kind: "deadlock",
        message: "work is outstanding, but no port can do anything",
      };
    }
    const goal = "no access, message, TBE or timer is left";
    return {
      ...stuck,
      message: `without new accesses and evictions, no state can be reached in which ${goal}`,
    };
  }
  if (name === FUTILE_EVICTION) {
    const message = `${step} changes nothing, so a request that needs the block's place waits for ever`;
    return { ...plain, kind: "deadlock", name: "deadlock", message };
  }
  if (name === "unhandled-message") {
    return { ...plain, message: `there is no transition for ${step}` };
  }
  if (name === "eviction-notice") {
    return { ...plain, message: `${step} loses the block without calling evictionCallback` };
  }
  if (tag?.property === "data-value") {
    return { ...failure, name: tag.property, message: tag.detail };
  }
  return { ...failure, within: step ?? failure.within };
}

export const sliccNarrator = (lowered: Lowered): Narrator => ({
  step: (firing, before, after) => stepOf(lowered, firing, before, after),
  value: spell,
  failure: (failure, state, { check }) => reword(lowered, failure, state, check?.tag),
});
