// The functions that gem5 gives every controller, and the methods of data blocks.

import type { Expression } from "../../core/model.js";
import { valueCount, type EnumType } from "../../core/types.js";
import { quote } from "../../source/source.js";
import { FROM_MEMORY } from "../setup/wiring.js";
import { unmodelled } from "../system/build.js";
import { NULL } from "../system/controller.js";
import { externals, type Call, type External } from "../system/frame.js";
import { UNSET } from "../system/values.js";
import { hasCore } from "../types/symbols.js";
import { take, wakeAll, wakeBlock } from "./buffers.js";
import { addAll, kindAt, write } from "./sets.js";

/** Blocks are spread over the machines of a kind in turn, unless each core has an L2 of its own. */
const home: External = (call) => {
  const { b, frame, system } = call;
  const { ids, values, plan } = system;
  const kind =
    kindAt(call, 1) ?? unmodelled(b.span, "a home among machines of which there are none");
  const count = valueCount(kind);
  if (count === 1) return b.literal(kind, 0);
  const { machine, id } = frame.controller;
  const isFirstLevel = hasCore(machine) || machine.name === "L1Cache";
  if (kind.name === "L2Cache" && plan.settings.isOn("L2_PER_CORE", false) && isFirstLevel) {
    return ids.withNumber(
      b,
      kind,
      b.calculate(ids.numberOf(b, frame.self, [id]), "%", b.int(count)),
    );
  }
  const [address, homes] = [call.kept(0), ids.inOrder(b, kind)];
  return values
    .blocks(b)
    .reduce((rest, it, at) => b.choice(b.equal(address, it), homes[at % count], rest), homes[0]);
};

function point({ b, frame, name }: Call, to: Expression): void {
  const variable = name.replace(/^(un)?set_/, "");
  const place = frame.names.get(variable)?.place;
  if (place?.kind !== "variable" || place.variable.role !== "reference") {
    unmodelled(b.span, `${name} outside an action`);
  }
  frame.emit(b.set(place, to));
}

/** Their arguments matter only as much as their results. */
export const CONVERSIONS = externals({
  "intToID IDToInt makeLineAddress": (call) => call.argument(0),
  getOffset: ({ b }) => b.int(0),
  "machineIDToNodeID machineIDToVersion": (call) => call.system.ids.numberOf(call.b, call.kept(0)),
  machineIDToMachineType(call) {
    const { b, frame, system, syntax } = call;
    const [id, type] = [call.kept(0), system.values.enumeration(frame.typeOf(syntax))];
    return [...system.ids.parts].reduce(
      (rest, [{ name }, part]) =>
        b.choice(system.ids.isIn(b, id, part), b.member(type, name), rest),
      b.member(type, UNSET),
    );
  },
  createMachineID(call) {
    const [{ b, system }, kind] = [call, kindAt(call, 0)];
    return kind ? system.ids.withNumber(b, kind, call.kept(1)) : system.ids.nobody(b);
  },
  "mapAddressToMachine mapAddressToRange": home,
  machineCount(call) {
    const kind = kindAt(call, 0);
    return call.b.int(kind ? valueCount(kind) : 0);
  },
  max_tokens: ({ b, system }) => b.int(system.values.maxTokens()),
  broadcast(call) {
    const set = call.frame.temporary(call.b, call.system.ids.set);
    call.frame.emit(call.b.erase(set));
    addAll(call, set, kindAt(call, 0));
    return set;
  },
  "clockEdge curCycle curTick zero_time cyclesToTicks ticksToCycles intToCycles intToTick":
    () => {},
});

export const COMMANDS = externals({
  assert(call) {
    // A phantom request has no sender, so what the port asserts about one does not apply.
    const isMoot = call.frame.port?.isMoot ?? call.b.truth(false);
    const condition = call.b.or(isMoot, call.argument(0));
    call.frame.require(call.b.span, condition, quote(call.syntax.args[0].span));
  },
  error({ b, frame, syntax }) {
    const text = syntax.args.at(0);
    frame.require(b.span, b.truth(false), text?.kind === "string" ? text.text : "error", "error");
  },
  "set_cache_entry set_tbe": (call) => point(call, call.argument(0)),
  "unset_cache_entry unset_tbe": (call) => point(call, call.b.literal(NULL, 0)),
  wakeUpBuffers: (call) => wakeBlock(call.frame, call.b, call.kept(0), true),
  wakeUpAllBuffers(call) {
    if (call.syntax.args.length === 0) wakeAll(call.frame, call.b);
    else wakeBlock(call.frame, call.b, call.kept(0), false);
  },
  dequeueMemRespQueue: ({ frame, b }) => take(frame, b, FROM_MEMORY, "dequeue"),
  profileMsgDelay: () => {},
});

/** The function that SLICC generates from a `state_declaration`. */
export const permissionOfState: External = (call) => {
  const { b, frame, system, syntax } = call;
  const [state, type] = [call.kept(0), system.values.enumeration(frame.typeOf(syntax))];
  const { permissions } = frame.controller.machine;
  const isIn = (permission: string): Expression[] =>
    permissions.flatMap((each, at) =>
      each === permission ? [b.equal(state, b.literal(state.type as EnumType, at))] : [],
    );
  return [...new Set(permissions)].reduce(
    (rest, each) => b.choice(b.or(...isIn(each)), b.member(type, each), rest),
    b.member(type, UNSET),
  );
};

/** DMA moves whole lines, so a partial copy takes all. A cleared block holds no stored value. */
export const DATA_BLOCK = externals<Expression>({
  copyPartial(call, data) {
    if (call.syntax.args.length !== 3) unmodelled(call.b.span, "a copy under a mask");
    write(call.frame, data, call.b.set(data, call.argument(0)));
  },
  clear: ({ b, frame, system }, data) =>
    write(frame, data, b.set(data, b.literal(system.values.data, 0))),
});
