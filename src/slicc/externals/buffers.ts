// Sending, receiving, parking and waking, and the memory behind a directory.

import type { Block, Expression, Routine, Statement } from "../../core/model.js";
import { valueCount, type EnumType } from "../../core/types.js";
import { FROM_MEMORY, TO_MEMORY, type Buffer } from "../setup/wiring.js";
import { hasField, unmodelled, type Build } from "../system/build.js";
import { externals, type SliccFrame, type Local } from "../system/frame.js";
import type { Queue } from "../system/queue.js";
import type { Field, Port, Type } from "../types/symbols.js";

export function inPort({ controller }: SliccFrame, name: string): Port {
  return controller.machine.inPorts.find((port) => port.name === name) as Port;
}

/** Calls a routine of a buffer's queue. A buffer that nothing feeds has no head to work on. */
export function atHead(
  frame: SliccFrame,
  b: Build,
  buffer: string,
  work: (queue: Queue) => Block | Statement,
): void {
  const queue = frame.system.queueOf(frame.controller.machine, buffer);
  if (queue) frame.change(() => work(queue));
  else frame.require(b.span, b.truth(false), `${buffer} has no message`);
}

export const take = (
  frame: SliccFrame,
  b: Build,
  buffer: string,
  how: "dequeue" | "recycle",
): void => atHead(frame, b, buffer, (queue) => b.invoke(queue[how](), frame.self));

export const IN_PORT = externals<Field>({
  "dequeue recycle": ({ frame, b, name }, port) =>
    take(frame, b, inPort(frame, port.name).buffer.name, name as "dequeue" | "recycle"),
  isReady({ frame, b }, port) {
    if (frame.port?.port.name !== port.name) unmodelled(b.span, "isReady outside its own in_port");
    return b.truth(true);
  },
});

export const MESSAGE_BUFFER = externals<Field>({ areNSlotsAvailable: ({ b }) => b.truth(true) });

/** For each rank, the place that records which buffer has parked messages on a block. */
function records(frame: SliccFrame, b: Build, block: Expression): [number, Expression][] {
  const { ranks, rank, parking } = frame.controller;
  if (parking.members.length === 0) return [];
  return ranks.map((each, at) => [each, frame.own(b, "$waiting", block, b.literal(rank, at))]);
}

/** gem5 keeps one record for each `in_port`, and uses the rank as an index into them. */
function requireRankBelow(frame: SliccFrame, b: Build, limit: number, isUsed: Expression): void {
  const { ranks, machine } = frame.controller;
  if (ranks.every((rank) => rank < limit)) return;
  const fits = b.order(frame.system.inStep(b, "rank"), "<", b.int(limit));
  const name = `the running port's rank is too high for the ${machine.inPorts.length} in_ports of ${machine.name}`;
  frame.change(() => b.assert(b.or(b.not(isUsed), fits), name));
}

/** As in gem5, the record is that of the running port's rank, and replaces any other there. */
export function park(frame: SliccFrame, b: Build, port: Port, address: Expression): void {
  const { system, controller, self } = frame;
  const block = frame.blockOf(b, address);
  requireRankBelow(frame, b, controller.machine.inPorts.length, b.truth(true));
  atHead(frame, b, port.buffer.name, (queue) => [
    b.when(
      b.not(queue.some(self, (letter) => queue.isAt(letter, "phantom"))),
      records(frame, b, block).map(([rank, record]) =>
        b.when(
          b.equal(system.inStep(b, "rank"), b.int(rank)),
          b.set(record, b.member(controller.parking, port.name)),
        ),
      ),
    ),
    b.invoke(queue.park(), self, block),
  ]);
}

/** Wakes the buffer that a record names. */
function wakeRecorded(frame: SliccFrame, b: Build, record: Expression, block?: Expression): Block {
  const { machine, parking } = frame.controller;
  return parking.members.flatMap((name) => {
    const queue = frame.system.queueOf(machine, inPort(frame, name).buffer.name);
    const isRecorded = b.equal(record, b.member(parking, name));
    return queue ? [b.when(isRecorded, queue.wake(frame.self, block))] : [];
  });
}

/** Wakes the request that may be parked behind a victim, if `reaches` its port. Any address will do. */
function wakeSecondRequest(frame: SliccFrame, b: Build, reaches: (port: Port) => Expression): void {
  const port = frame.controller.parksRequests;
  if (port) frame.change(() => b.when(reaches(port), b.erase(frame.own(b, "$isOwedWakeUp"))));
}

/** `wakeUpBuffers` wakes only ranks below the running port's, yet forgets every rank's record. */
export function wakeBlock(
  frame: SliccFrame,
  b: Build,
  address: Expression,
  isLowerOnly: boolean,
): void {
  const block = frame.blockOf(b, address);
  const running = frame.system.inStep(b, "rank");
  const reaches = (rank: number): Expression =>
    isLowerOnly ? b.order(b.int(rank), "<", running) : b.truth(true);
  wakeSecondRequest(frame, b, ({ rank }) => reaches(rank));
  if (isLowerOnly) {
    const isWaited = b.or(...records(frame, b, block).map(([, record]) => b.isSet(record)));
    requireRankBelow(frame, b, frame.controller.machine.inPorts.length + 1, isWaited);
  }
  frame.change(() =>
    records(frame, b, block).flatMap(([rank, record]) => [
      b.when(reaches(rank), wakeRecorded(frame, b, record, block)),
      b.erase(record),
    ]),
  );
}

export function wakeAll(frame: SliccFrame, b: Build): void {
  const all = frame.system.values.blocks(b).flatMap((block) => records(frame, b, block));
  wakeSecondRequest(frame, b, () => b.truth(true));
  frame.change(() => all.flatMap(([, it]) => [...wakeRecorded(frame, b, it), b.erase(it)]));
}

export function wakePort(frame: SliccFrame, b: Build, port: Port, address: Expression): void {
  const { parking } = frame.controller;
  const block = frame.blockOf(b, address);
  if (!parking.members.includes(port.name)) return;
  wakeSecondRequest(frame, b, (each) => b.truth(each === port));
  frame.change(() =>
    records(frame, b, block).map(([, record]) =>
      b.when(b.equal(record, b.member(parking, port.name)), [
        ...wakeRecorded(frame, b, record, block),
        b.erase(record),
      ]),
    ),
  );
}

/** A message that the body of an `enqueue` has filled in. */
export interface Outgoing extends Local {
  readonly place: Expression;
  readonly type: Type;
}

/** The queue of a buffer, if its port takes messages of this type. */
function feed({ system }: SliccFrame, buffer: Buffer | undefined, type: Type): Queue | undefined {
  const queue = buffer && system.queueOf(buffer.machine, buffer.field.name);
  if (!buffer || queue?.shape.port.message !== type) return undefined;
  system.plan.usage.note(buffer);
  return queue;
}

function post(
  frame: SliccFrame,
  b: Build,
  send: Routine,
  to: Expression,
  { place, isSigned }: Local & { place: Expression },
): Statement {
  const { system, controller, self } = frame;
  // Messages that do not name their sender are alike although they come from different ones.
  const senders = isSigned ? 1 : valueCount(controller.id);
  const copies = b.int(Math.max(senders, system.plan.settings.bound("COPIES", 2)));
  return b.invoke(send, ...[to, place, copies, self].slice(0, send.parameters.length));
}

export function send(frame: SliccFrame, b: Build, port: Port, message: Outgoing): Block {
  const { system, self } = frame;
  const { wiring } = system.plan;
  const buffer = wiring.bufferOf(port.buffer) ?? unmodelled(b.span, `a ${port.buffer.type.name}`);
  if (buffer.field.name === TO_MEMORY) return accessMemory(frame, b, message);
  if (buffer.direction === "To" && buffer.network !== undefined) {
    return route(frame, b, buffer, message);
  }
  const receiver = buffer.direction === "To" ? wiring.partnerOf(buffer) : buffer;
  const queue = feed(frame, receiver, message.type);
  if (!receiver || !queue) {
    unmodelled(b.span, `${buffer.name}, from which no known in_port takes a ${message.type.name},`);
  }
  if (!buffer.direction) return [b.invoke(queue.insert("arrived"), self, message.place)];
  if (receiver === buffer) return [post(frame, b, queue.send(false), self, message)];
  const { ids } = system;
  const number = ids.numberOf(b, self, [frame.controller.id]);
  const to = ids.withNumber(b, queue.shape.receiver, number);
  return [post(frame, b, queue.send(wiring.keepsOrder(buffer, receiver)), to, message)];
}

/** Each destination gets a copy, in its buffer on the same virtual network. */
function route(frame: SliccFrame, b: Build, buffer: Buffer, message: Outgoing): Block {
  const { wiring } = frame.system.plan;
  const destination = message.destination ?? unmodelled(b.span, "a message without a Destination");
  return frame.system.controllers.map(({ machine, id }) => {
    const receiver = wiring.receiversOf(buffer).find((each) => each.machine === machine);
    const queue = feed(frame, receiver, message.type);
    const lack = `${machine.name} takes no ${message.type.name} on virtual network ${buffer.network}`;
    return b.loop(id, (each) =>
      b.when(
        b.isSet(b.at(destination, each)),
        receiver && queue
          ? post(frame, b, queue.send(wiring.keepsOrder(buffer, receiver)), each, message)
          : b.assert(b.truth(false), lack),
      ),
    );
  });
}

/** Memory acts at once, and answers after any delay. It echoes only the address and the requester. */
function accessMemory(frame: SliccFrame, b: Build, { place, type }: Outgoing): Block {
  const { system, controller, self } = frame;
  const { usage, wiring } = system.plan;
  const buffer = wiring.buffers.find(
    ({ name }) => name === `${controller.machine.name}.${FROM_MEMORY}`,
  );
  const queue = feed(frame, buffer, type) ?? unmodelled(b.span, `memory without ${FROM_MEMORY}`);
  const field = (name: string): Field =>
    type.fields.get(name) ?? unmodelled(b.span, `a request to memory without ${name}`);
  ["addr", "Type", "DataBlk"].forEach((name) => usage.note(field(name)));
  usage.note(field("Sender"), field("OriginalRequestorMachId"));
  const [addr, Type] = [b.at(place, "addr"), b.at(place, "Type")];
  const is = (name: string): Expression => b.equal(Type, b.member(Type.type as EnumType, name));
  const answer = frame.temporary(b, place.type, "answer");
  const fill = (fields: Record<string, Expression | string>): Block =>
    system.values.fill(b, answer, fields);
  return frame.nested(() => {
    const stored = b.at(system.memory, frame.blockOf(b, addr));
    frame.emit(
      b.assert(b.or(is("MEMORY_READ"), is("MEMORY_WB")), "memory only reads and writes"),
      ...system.values.initialise(b, answer, type.fields.values()),
      ...fill({ addr, Type, Sender: self }),
      ...(hasField(place.type, "Sender")
        ? fill({ OriginalRequestorMachId: b.at(place, "Sender") })
        : []),
      b.when(is("MEMORY_READ"), fill({ DataBlk: stored, MessageSize: "Response_Data" }), [
        b.set(stored, b.at(place, "DataBlk")),
        ...fill({ MessageSize: "Writeback_Control" }),
      ]),
      post(frame, b, queue.send(false), self, { place: answer }),
    );
  });
}
