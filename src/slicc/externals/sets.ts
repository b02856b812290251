// `NetDest`, `Set`, and the table of persistent requests that is made of them.

import type { Block, Expression, Statement } from "../../core/model.js";
import { rootVariable } from "../../core/places.js";
import { highest, type ArrayType, type EnumType } from "../../core/types.js";
import type { SimpleType, UnionPart } from "../../core/types.js";
import { unmodelled, type Build } from "../system/build.js";
import { externals, type Call, type External, type SliccFrame } from "../system/frame.js";
import type { Field } from "../types/symbols.js";

const indexOf = (set: Expression): SimpleType => (set.type as ArrayType).index;

/** A trial may write its own locals. */
export function write(frame: SliccFrame, target: Expression, code: Block | Statement): void {
  if (rootVariable(target)?.role === "local") frame.emit(...[code].flat());
  else frame.change(() => code);
}

/** The machines of the kind that an argument names, or nothing if there are none. */
export function kindAt(call: Call, at: number): UnionPart | undefined {
  const kind = call.argument(at);
  if (kind.kind !== "literal") unmodelled(kind.span, "a MachineType that is not constant here");
  return call.system.ids.named((kind.type as EnumType).members[kind.value]);
}

function exists({ b, system }: Call, set: Expression, member: Expression): Expression {
  const index = indexOf(set);
  if (index.kind !== "range") return b.not(b.equal(member, system.ids.nobody(b)));
  return b.and(b.order(member, ">=", b.int(0)), b.order(member, "<=", b.int(highest(index))));
}

function flagOf(call: Call, set: Expression, member: Expression): Expression {
  call.frame.require(call.b.span, exists(call, set, member), "this names no machine");
  return call.b.at(set, member);
}

const has = (call: Call, set: Expression, member: Expression): Expression =>
  call.b.and(exists(call, set, member), call.b.isSet(call.b.at(set, member)));

const count = (b: Build, set: Expression): Expression =>
  b.quantify("count", indexOf(set), (each) => b.isSet(b.at(set, each)));

const isEmpty = (b: Build, set: Expression): Expression => b.equal(set, b.nothing(set.type));

function smallest(call: Call, set: Expression, parts: readonly UnionPart[]): Expression {
  const { b, frame, system } = call;
  const { ids } = system;
  const order = system.values.enumeration(
    system.plan.protocol.globals.type({ ...b.span, text: "MachineType" }),
  );
  const position = (part: UnionPart): number => order.members.indexOf(part.name as string);
  const found = frame.temporary(b, ids.id, "smallest");
  frame.emit(b.set(found, ids.nobody(b)));
  for (const part of parts.toSorted((one, other) => position(other) - position(one))) {
    for (const each of ids.inOrder(b, part).toReversed()) {
      frame.emit(b.when(b.isSet(b.at(set, each)), b.set(found, each)));
    }
  }
  frame.require(b.span, b.not(b.equal(found, ids.nobody(b))), "the set has no smallest element");
  return found;
}

/** Does something to each member that the argument has. */
const forEachOf =
  (change: (b: Build, flag: Expression) => Statement): External<Expression> =>
  (call, set) => {
    const [{ b, frame }, other] = [call, call.kept(0)];
    const body = (each: Expression): Statement =>
      b.when(b.isSet(b.at(other, each)), change(b, b.at(set, each)));
    write(frame, set, b.loop(indexOf(set), body));
  };

/** Whether no member is in the argument while it is, or is not, in this set. */
const noneOf =
  (isHere: boolean): External<Expression> =>
  (call, set) => {
    const [{ b }, other] = [call, call.kept(0)];
    return b.quantify("forall", indexOf(set), (each) =>
      b.or(
        b.isBlank(b.at(other, each)),
        isHere ? b.isBlank(b.at(set, each)) : b.isSet(b.at(set, each)),
      ),
    );
  };

export function addAll({ b, frame }: Call, set: Expression, kind?: SimpleType): void {
  if (kind) {
    write(
      frame,
      set,
      b.loop(kind, (each) => b.raise(b.at(set, each))),
    );
  }
}

const COMMON: Record<string, External<Expression>> = {
  add: (call, set) => write(call.frame, set, call.b.raise(flagOf(call, set, call.kept(0)))),
  remove: (call, set) => write(call.frame, set, call.b.erase(flagOf(call, set, call.kept(0)))),
  clear: ({ b, frame }, set) => write(frame, set, b.erase(set)),
  isElement: (call, set) => has(call, set, call.kept(0)),
  count: ({ b }, set) => count(b, set),
  isEmpty: ({ b }, set) => isEmpty(b, set),
  isEqual: (call, set) => call.b.equal(set, call.argument(0)),
  isSuperset: noneOf(false),
  intersectionIsEmpty: noneOf(true),
};

export const SET = externals<Expression>({
  ...COMMON,
  addSet: forEachOf((b, flag) => b.raise(flag)),
  removeSet: forEachOf((b, flag) => b.erase(flag)),
  setSize: ({ b, frame }, set) => write(frame, set, b.erase(set)),
});

export const NET_DEST = externals<Expression>({
  ...COMMON,
  addNetDest: forEachOf((b, flag) => b.raise(flag)),
  removeNetDest: forEachOf((b, flag) => b.erase(flag)),
  broadcast: (call, set) =>
    addAll(call, set, call.syntax.args.length > 0 ? kindAt(call, 0) : indexOf(set)),
  smallestElement(call, set) {
    const kinds =
      call.syntax.args.length > 0 ? [kindAt(call, 0) ?? []] : call.system.ids.member.parts;
    return smallest(call, set, kinds.flat());
  },
  setNetDest(call, set) {
    const { b, frame, system } = call;
    const [kind, numbers] = [kindAt(call, 0), call.argument(1)];
    const members = kind ? system.ids.inOrder(b, kind) : [];
    write(
      frame,
      set,
      members.map((each, at) => b.set(b.at(set, each), b.at(numbers, b.int(at)))),
    );
  },
});

type Locks = Record<"starving" | "marked" | "writing", Expression>;

const withLocks =
  (model: (call: Call, locks: Locks) => Expression | void): External<Field> =>
  (call, table) => {
    const { b, frame, system } = call;
    const address = call.kept(0);
    // No request is ever made for a phantom's address, so its sets are empty.
    const isQuestion = /^(is|count|ok)/.test(call.name);
    const block = isQuestion ? system.values.blockOf(b, address) : frame.blockOf(b, address);
    let all = frame.own(b, table.name, block);
    if (isQuestion) {
      all = frame.keep(b, b.choice(system.values.isBlock(b, address), all, b.nothing(all.type)));
    }
    const [starving, marked, writing] = ["starving", "marked", "writing"].map((it) =>
      b.at(all, it),
    );
    return model(call, { starving, marked, writing });
  };

const firstStarving = (call: Call, { starving }: Locks): Expression =>
  smallest(call, starving, call.system.ids.member.parts);

export const PERSISTENT_TABLE = externals<Field>({
  persistentRequestLock: withLocks((call, { starving, writing }) => {
    const [{ b, frame }, id, access] = [call, call.kept(1), call.argument(2)];
    frame.require(b.span, b.isBlank(flagOf(call, starving, id)), "this machine already starves");
    const writes = b.equal(access, b.member(access.type as EnumType, "Write"));
    frame.change(() => [b.raise(b.at(starving, id)), b.when(writes, b.raise(b.at(writing, id)))]);
  }),
  persistentRequestUnlock: withLocks((call, locks) => {
    const [{ b, frame }, id] = [call, call.kept(1)];
    frame.require(b.span, has(call, locks.starving, id), "this machine does not starve");
    frame.change(() => Object.values(locks).map((set) => b.erase(b.at(set, id))));
  }),
  okToIssueStarving: withLocks((call, { starving, marked }) =>
    call.b.and(call.b.not(has(call, starving, call.kept(1))), isEmpty(call.b, marked)),
  ),
  findSmallest: withLocks(firstStarving),
  typeOfSmallest: withLocks((call, locks) => {
    const { b, frame, syntax } = call;
    const access = call.system.values.enumeration(frame.typeOf(syntax));
    const writes = has(call, locks.writing, firstStarving(call, locks));
    return b.choice(writes, b.member(access, "Write"), b.member(access, "Read"));
  }),
  markEntries: withLocks(({ b, frame }, { starving, marked }) => {
    frame.require(b.span, isEmpty(b, marked), "entries are already marked");
    frame.change(() => b.set(marked, starving));
  }),
  isLocked: withLocks(({ b }, { starving }) => b.not(isEmpty(b, starving))),
  countStarvingForAddress: withLocks(({ b }, { starving }) => count(b, starving)),
  countReadStarvingForAddress: withLocks(({ b }, { starving, writing }) =>
    b.calculate(count(b, starving), "-", count(b, writing)),
  ),
});
