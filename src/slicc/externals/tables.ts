// Caches, directories and TBE tables. A cache has one way, for which all blocks compete.

import { convert } from "../../core/expressions.js";
import type { Expression } from "../../core/model.js";
import { unmodelled } from "../system/build.js";
import { NULL, type Pool } from "../system/controller.js";
import { externals, type Call, type External } from "../system/frame.js";
import { objectsOf, type Field } from "../types/symbols.js";

function poolOf({ frame, b }: Call, table: Field): Pool {
  return (
    frame.controller.poolOf(table) ?? unmodelled(b.span, `'${table.name}', which gets no entries,`)
  );
}

const holds = ({ frame, b }: Call, table: Field, address: Expression): Expression =>
  frame.controller.holds(b, frame.self, table, address);

function pointerTo(call: Call, table: Field, address: Expression): Expression {
  const place = call.frame.controller.placeIn(call.b, table, address);
  return convert(place, poolOf(call, table).pointer);
}

function create(call: Call, table: Field, address: Expression): void {
  const { frame, b, system } = call;
  const { fields } = poolOf(call, table).entry;
  frame.blockOf(b, address);
  system.plan.usage.note(table);
  const entry = frame.controller.entryIn(b, frame.self, table, address);
  frame.change(() => [
    b.raise(b.at(entry, "$present")),
    ...system.values.initialise(b, entry, fields.values()),
  ]);
}

function hasRoom(call: Call, table: Field, address: Expression): Expression {
  const { b, system } = call;
  const taken = system.values.blocks(b).map((block) => holds(call, table, block));
  const isFree = b.or(holds(call, table, address), b.not(b.or(...taken)));
  return b.and(system.values.isBlock(b, address), isFree);
}

const lookup: External<Field> = (call, table) => {
  const { b, frame } = call;
  const address = call.kept(0);
  if (!frame.controller.poolOf(table)) return b.literal(NULL, 0);
  const pointer = pointerTo(call, table, address);
  return frame.keep(b, b.choice(holds(call, table, address), pointer, b.literal(NULL, 0)));
};

const allocate: External<Field> = (call, table) => {
  const { b, frame, syntax } = call;
  const [address, entry] = [call.kept(0), syntax.args.at(1)];
  if (entry && (entry.kind !== "new" || frame.typeOf(entry) !== poolOf(call, table).entry)) {
    unmodelled(entry.span, `an entry other than a new ${poolOf(call, table).entry.name}`);
  }
  frame.require(
    b.span,
    b.not(holds(call, table, address)),
    `${table.name} already holds the block`,
  );
  if (table.type.name === "CacheMemory") {
    frame.require(b.span, hasRoom(call, table, address), `${table.name} has no room for the block`);
  }
  create(call, table, address);
  return pointerTo(call, table, address);
};

const deallocate: External<Field> = (call, table) => {
  const { b, frame } = call;
  const address = call.kept(0);
  frame.require(b.span, holds(call, table, address), `${table.name} has no such block to free`);
  if (!frame.controller.poolOf(table)) return;
  frame.change(() => b.erase(frame.controller.entryIn(b, frame.self, table, address)));
};

/** For a phantom request, only the chosen cache names its block. The others name the phantom. */
const cacheProbe: External<Field> = (call, table) => {
  const { b, frame, system } = call;
  const { values } = system;
  const { victim, hasProbed } = frame.port ?? unmodelled(b.span, "cacheProbe outside an in_port");
  const address = call.kept(0);
  frame.require(b.span, b.not(hasRoom(call, table, address)), `${table.name} needs no victim`);
  const resident = values
    .blocks(b)
    .reduce((rest, it) => b.choice(holds(call, table, it), it, rest), values.elsewhere(b));
  const position = objectsOf(frame.controller.machine, "CacheMemory").indexOf(table);
  const names = b.or(values.isBlock(b, address), b.equal(victim, b.int(position)));
  const named = frame.temporary(b, values.address, "victim");
  frame.emit(
    b.when(names, [b.set(named, resident), b.raise(hasProbed)], b.set(named, values.elsewhere(b))),
  );
  return named;
};

const isPresent: External<Field> = (call, table) => holds(call, table, call.kept(0));

const COMMON: Record<string, External<Field>> = {
  lookup,
  deallocate,
  "allocate allocateVoid": allocate,
  getNullEntry: ({ b }) => b.literal(NULL, 0),
  "areNSlotsAvailable checkResourceAvailable": ({ b }) => b.truth(true),
  recordRequestType: () => {},
};

export const TBE_TABLE = externals<Field>({ ...COMMON, isPresent });

export const CACHE = externals<Field>({
  ...COMMON,
  cacheProbe,
  isTagPresent: isPresent,
  cacheAvail: (call, table) => hasRoom(call, table, call.kept(0)),
  "setMRU getTagLatency getDataLatency": () => {},
  "profileDemandHit profileDemandMiss profilePrefetchHit profilePrefetchMiss": () => {},
});

/** Its `isPresent` asks whether the address is in its range, which all are. */
export const DIRECTORY = externals<Field>({ ...COMMON, isPresent: ({ b }) => b.truth(true) });

/** A map in C++: a look-up creates the entry, and allocation replaces it. */
export const PERFECT_CACHE = externals<Field>({
  deallocate,
  isTagPresent: isPresent,
  allocate: (call, table) => create(call, table, call.kept(0)),
  lookup(call, table) {
    const { b, frame } = call;
    const address = call.kept(0);
    const creation = frame.nested(() => create(call, table, address));
    frame.emit(b.when(b.not(holds(call, table, address)), creation));
    return pointerTo(call, table, address);
  },
});

function timerOf(call: Call, table: Field): Expression {
  return call.frame.own(call.b, table.name, call.frame.blockOf(call.b, call.kept(0)));
}

/** A timer may run out at any time. */
export const TIMERS = externals<Field>({
  set(call, table) {
    const [{ b, frame }, timer] = [call, timerOf(call, table)];
    frame.require(b.span, b.isBlank(timer), `${table.name} is already set`);
    frame.change(() => b.raise(timer));
  },
  unset(call, table) {
    const [{ b, frame }, timer] = [call, timerOf(call, table)];
    frame.require(b.span, b.isSet(timer), `${table.name} is not set`);
    frame.change(() => b.erase(timer));
  },
  isSet: (call, table) => call.b.isSet(timerOf(call, table)),
  "nextAddress isReady"({ frame, b, name }, table) {
    if (frame.port?.port.buffer !== table) {
      unmodelled(b.span, `${name} outside the timer's in_port`);
    }
    return name === "isReady" ? b.truth(true) : frame.port.subject;
  },
});
