// The callbacks that end an access, and with them the check of data values.
//
// A load may return any value that was current while it was pending. A store must find a current
// value in the block, since it overwrites only a part. A DMA write takes effect at some time between
// its issue and its acknowledgement, so a store that races with it leaves either value current.

import { convert } from "../../core/expressions.js";
import type { Block, Expression, Statement } from "../../core/model.js";
import { isWritable } from "../../core/places.js";
import { unmodelled, type Build } from "../system/build.js";
import { ACCESS } from "../system/controller.js";
import { externals, type Call } from "../system/frame.js";
import type { System } from "../system/system.js";
import { isDma, type Field } from "../types/symbols.js";

export const isKind = (b: Build, access: Expression, kind: "load" | "store"): Expression =>
  b.equal(b.at(access, "kind"), b.member(ACCESS, kind));

/** Runs on each pending access of a kind to the block. */
function eachAccess(
  system: System,
  b: Build,
  block: Expression,
  kind: "load" | "DMA write",
  body: (access: Expression) => Block | Statement,
): Block {
  const agents = system.agents.filter(({ machine }) => kind === "load" || isDma(machine));
  return agents.map((agent) =>
    b.loop(agent.id, (each) => {
      const access = agent.part(b, each, "$access");
      const isMeant = isKind(b, access, kind === "load" ? kind : "store");
      return b.when(b.and(isMeant, b.equal(b.at(access, "block"), block)), body(access));
    }),
  );
}

/** From now on the value may be current. */
export const admit = (system: System, b: Build, block: Expression, value: Expression): Block => [
  b.raise(b.at(system.current, block, value)),
  ...eachAccess(system, b, block, "load", (access) => b.raise(b.at(access, "allowed", value))),
];

/** The value replaces all others, but for those of the DMA writes that are still pending. */
const overwrite = (system: System, b: Build, block: Expression, value: Expression): Block => [
  b.erase(b.at(system.current, block)),
  ...admit(system, b, block, value),
  ...racing(system, b, block),
];

const racing = (system: System, b: Build, block: Expression): Block =>
  eachAccess(system, b, block, "DMA write", (access) => [
    b.raise(b.at(system.current, block, b.at(access, "value"))),
    b.raise(b.at(access, "isRaced")),
  ]);

/** The pending access, which must be to the address. */
function pending({ b, frame, name }: Call, address: Expression): Expression {
  const access = frame.own(b, "$access");
  frame.require(b.span, b.equal(b.at(access, "block"), address), `${name} finds no access to end`);
  return access;
}

function checkData(
  { b, system }: Call,
  data: Expression,
  allowed: Expression,
  what: string,
): Block {
  if (!system.checks("data-value")) return [];
  const { values } = system;
  const isWritten = b.not(b.equal(data, b.literal(values.data, 0)));
  return [
    b.demand(isWritten, "data-value", `${what} uninitialised data`),
    b.demand(
      b.isSet(b.at(allowed, convert(data, values.value))),
      "data-value",
      `${what} a stale value`,
    ),
  ];
}

const checkLoad = (call: Call, access: Expression, data: Expression): Block =>
  checkData(call, data, call.b.at(access, "allowed"), "a load returns");

function endLoad(call: Call, address: Expression, data: Expression): void {
  const [{ b, frame }, access] = [call, pending(call, address)];
  frame.require(b.span, isKind(b, access, "load"), `${call.name} cannot end a store`);
  frame.change(() => [...checkLoad(call, access, data), b.erase(access)]);
}

export const SEQUENCER = externals<Field>({
  readCallback: (call) => endLoad(call, call.argument(0), call.argument(1)),
  // As in gem5, it also ends a load.
  writeCallback(call) {
    const { b, frame, system } = call;
    const [access, data] = [pending(call, call.argument(0)), call.argument(1)];
    if (!isWritable(data)) unmodelled(data.span, "a store into what is no variable");
    const [block, value] = [b.at(access, "block"), system.inStep(b, "value")];
    frame.change(() => {
      const store = [
        ...checkData(call, data, b.at(system.current, block), "a store merges into"),
        b.set(data, value),
        ...overwrite(system, b, block, value),
      ];
      return [
        b.when(isKind(b, access, "load"), checkLoad(call, access, data), store),
        b.erase(access),
      ];
    });
  },
  evictionCallback(call) {
    const [{ b, frame, system }, address] = [call, call.kept(0)];
    const notice = (): Expression =>
      b.at(system.inStep(b, "hasNotified"), system.values.blockOf(b, address));
    frame.change(() => b.when(system.values.isBlock(b, address), b.raise(notice())));
  },
  // No linked load is ever issued, so no monitor is set.
  llscCheckMonitor: ({ b }) => b.truth(false),
  "llscClearLocalMonitor recordRequestType": () => {},
  checkResourceAvailable: ({ b }) => b.truth(true),
});

export const DMA_SEQUENCER = externals<Field>({
  dataCallback: (call) => endLoad(call, call.argument(1), call.argument(0)),
  ackCallback(call) {
    const [{ b, frame, system }, access] = [call, pending(call, call.argument(0))];
    frame.require(b.span, isKind(b, access, "store"), "ackCallback cannot end a read");
    const [block, value] = [b.at(access, "block"), b.at(access, "value")];
    frame.change(() => [
      b.erase(b.at(access, "kind")),
      b.when(
        b.isSet(b.at(access, "isRaced")),
        racing(system, b, block),
        overwrite(system, b, block, value),
      ),
      b.erase(access),
    ]);
  },
  recordRequestType: () => {},
});
