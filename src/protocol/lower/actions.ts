// The statements that reach beyond a controller: `send`, `perform` and `finish`.

import * as build from "../../core/expressions.js";
import type { Expression, Statement } from "../../core/model.js";
import { assign, branch, check } from "../../core/statements.js";
import { BOOLEAN, partsOf, sameShape } from "../../core/types.js";
import { quote } from "../../source/source.js";
import { fitsResult, type Access, type Completion } from "../chip/access.js";
import type { Chip } from "../chip/chip.js";
import type { Position } from "../chip/controller.js";
import type { Envelope, MessageKind, Queue } from "../chip/queue.js";
import { standardCheck } from "../chip/shape.js";
import {
  contains,
  equal,
  fits,
  forEach,
  indexOf,
  isNone,
  isSet,
  not,
  over,
  some,
  when,
} from "../chip/values.js";
import type { StatementForm } from "../syntax/tree.js";
import { lowerArguments } from "./calls.js";
import type { Context } from "./context.js";
import { lower } from "./expressions.js";
import type { Frame, RowFrame } from "./frame.js";
import { currentBlock } from "./names.js";

export function lowerSend(
  context: Context,
  frame: Frame,
  syntax: StatementForm<"send">,
): Statement[] {
  const { span, message: name } = syntax;
  const here = context.here as Position;
  const chip = context.chip as Chip;
  const message = chip.messages.get(name.text) as MessageKind;
  const args = lowerArguments(
    lower,
    context,
    syntax,
    message.fields.map(({ type }) => type),
  );
  const block = message.syntax.isCommon ? undefined : currentBlock(context, name);

  const carriers = chip.queues.filter((each) => each.messageNames.includes(name.text));
  const bus = carriers.find((each) => each.bus);
  const broadcast = bus && frame.declare(span, "outgoing", bus.record);
  const post = (queue: Queue, outgoing: Expression, envelope?: Envelope): Statement => {
    const call = queue.send(span, outgoing);
    frame.sends.set(call, { kind: name.text, queue, envelope });
    return call;
  };

  const sendTo = (to: Expression, receiver: string): Statement[] => {
    const queue = carriers.find((each) => each.receiver.name === receiver);
    const detail = `${receiver} has no row for ${name.text} in any state`;
    if (!queue) {
      return [standardCheck(span, build.truth(span, false), "unhandled-message", detail)];
    }
    if (broadcast) return [queue.addTarget(span, broadcast, to)];
    const envelope = { from: here.self, to, block };
    const outgoing = frame.declare(span, "outgoing", queue.record);
    return [
      ...queue.write(span, outgoing, name.text, envelope, args),
      post(queue, outgoing, envelope),
    ];
  };
  const dispatch = (to: Expression): Statement[] => {
    const branches = partsOf(to.type).map((part) => ({
      condition: fits(to, part),
      body: sendTo(to, part.name as string),
    }));
    if (
      branches[0].condition.kind === "literal" &&
      branches.length === 1 &&
      branches[0].condition.value
    ) {
      return branches[0].body;
    }
    return [
      branch(span, branches, [
        check(
          to.span,
          build.truth(span, false),
          "undefined",
          `${name.text} is sent to '${quote(to.span)}', which is none`,
        ),
      ]),
    ];
  };
  const addressed = syntax.targets.flatMap((written) => {
    const target = lower(context, written);
    if (!isSet(target.type)) return dispatch(target);
    // Each turn sends on a channel of its own, so their order cannot matter.
    return forEach(span, indexOf(target.type), (to) =>
      when(contains(target, to), () => dispatch({ ...to, span: target.span })),
    );
  });
  if (!broadcast) return addressed;
  const hasTargets = carriers.map((queue) =>
    over("exists", span, queue.receiver.id, (target) => queue.reaches(broadcast, target)),
  );
  return [
    ...bus.write(span, broadcast, name.text, { from: here.self, block }, args),
    ...addressed,
    ...when(some(span, ...hasTargets), () => [post(bus, broadcast)]),
  ];
}

export function lowerPerform(
  context: Context,
  frame: Frame,
  { span, ...syntax }: StatementForm<"perform">,
): Statement[] {
  const { cores, shape, cache } = context.chip as Chip;
  const { observer: checks, block } = frame.row as RowFrame;
  const target = lower(context, syntax.target);
  frame.touchesOtherLines ||= context.block !== block || syntax.target.kind !== "name";
  const core = build.defined(build.convert(lower(context, syntax.core), shape.cache));
  const self = frame.declare(span, "performer", shape.cache);
  const access = cores.accessOf(span, self, context.block);
  const isAlone = (written: Access): Statement[] => {
    const isUnshared = over("forall", span, shape.cache, (other) => {
      const line = { self: other, block: written.block };
      return some(
        span,
        equal(other, self),
        not(cache.isIn(span, line, cache.table.permitting("read"))),
      );
    });
    const wrong = "a write is performed while another cache may read the block";
    return checks.demand("swmr", isUnshared, wrong);
  };
  const declare: Completion["declare"] = (name, type) => frame.declare(span, name, type);
  const handling = { span, self, access, block: context.block, target, checks, declare };
  return [assign(span, self, core), ...cores.perform(handling, isAlone)];
}

export function lowerFinish(
  context: Context,
  frame: Frame,
  { span, source, retires }: StatementForm<"finish">,
  after: Completion["after"],
): Statement[] {
  const { block } = context;
  const [access, row] = [context.access as Access, frame.row as RowFrame];
  const { cores, shape } = context.chip as Chip;
  const { controller, self } = context.here as NonNullable<Context["here"]>;
  const register = controller.registers.get("data");
  const hasData = register && !register.isCommon && sameShape(register.type, shape.block);
  const data =
    block && !source && hasData ? controller.place(span, "data", { self, block }) : undefined;
  const needs = (permission: "read" | "write"): Statement[] => {
    // A miss may use its data once and keep no copy, so only a hit needs permission to read.
    if (permission === "read" && !row.isLoad) return [];
    const line =
      frame.needs.get(permission) ?? frame.declare(span, `${permission}s`, shape.address);
    frame.needs.set(permission, line);
    return [assign(span, line, block as Expression)];
  };
  const given = source && lower(context, source, shape.block);
  const results = [shape.value, ...cores.repertoire.results.values()];
  const isResult = !given || results.some((type) => fitsResult(given, type));
  const offered = isResult ? (given ?? data) : build.convert(given, shape.block);
  const completion: Completion = {
    span,
    self,
    access,
    block,
    source: isResult || block ? offered : undefined,
    target: data,
    needs,
    after,
    declare: (name, type) => frame.declare(span, name, type),
    checks: row.observer,
  };
  return retires ? cores.retire(completion) : cores.finish(completion);
}

const LACKING = {
  read: "a load hits in a state that has no read permission",
  write: "a store is performed in a state that has no write permission",
};

/** Wraps a row's statements in the check that its access had permission before them or has after. */
export function withPermissionChecks(
  { here, chip }: Context,
  frame: Frame,
  body: Statement[],
): Statement[] {
  const { controller, self } = here as NonNullable<Context["here"]>;
  const { address } = (chip as Chip).shape;
  return [...frame.needs].reduce((statements, [permission, line]) => {
    const { span } = line;
    const permits = (block: Expression): Expression =>
      controller.isIn(span, { self, block }, controller.table.permitting(permission));
    const before = frame.declare(span, `could_${permission}`, {
      kind: "array",
      index: address,
      element: BOOLEAN,
    });
    const had = (block: Expression): Expression => build.element(span, before, block);
    const isAllowed = some(span, isNone(line), had(line), permits(line));
    return [
      ...forEach(span, address, (block) => [assign(span, had(block), permits(block))]),
      ...statements,
      ...(frame.row?.observer.demand("swmr", isAllowed, LACKING[permission]) ?? []),
    ];
  }, body);
}
