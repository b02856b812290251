// The external types that the bundled protocol does not use.

import { expect, test } from "vitest";
import { verifyEdited, type Edit } from "../support/slicc.js";

/** An engine that uses the directory as a cache would, and keeps nothing. */
const dma = (write: string): Edit[] => [
  [
    "machine(MachineType:Directory,",
    `machine(MachineType:DMA, "") : DMASequencer * device;
      MessageBuffer * asksOut, network="To", virtual_network="0";
      MessageBuffer * ordersIn, network="From", virtual_network="1";
      MessageBuffer * repliesOut, network="To", virtual_network="2";
      MessageBuffer * mandatoryQueue;
    {
      state_declaration(State, default="DMA_State_Idle") {
        Idle, AccessPermission:Invalid; Reading, AccessPermission:Busy;
        Writing, AccessPermission:Busy; Putting, AccessPermission:Busy;
      }
      enumeration(Event) { Read; Write; Grant; Inv; Recall; PutAck; }
      State now; DataBlock held;
      Tick clockEdge(); MachineID mapAddressToMachine(Addr a, MachineType t);
      State getState(Addr a) { return now; }
      void setState(Addr a, State state) { now := state; }
      void setAccessPermission(Addr a, State state) { }
      out_port(asks, Note, asksOut); out_port(replies, Note, repliesOut);
      void post(Addr a, NoteType type) {
        if (type == NoteType:InvAck || type == NoteType:Yield) {
          enqueue(replies, Note) { out_msg.addr := a; out_msg.Type := type; out_msg.Block := held;
            out_msg.Destination.broadcast(MachineType:Directory); }
        } else {
          enqueue(asks, Note) { out_msg.addr := a; out_msg.Type := type; out_msg.Block := held;
            out_msg.Sender := machineID; out_msg.Destination.broadcast(MachineType:Directory); }
        }
      }
      in_port(orders, Note, ordersIn) { peek(orders, Note) {
        if (in_msg.Type == NoteType:Grant) { trigger(Event:Grant, in_msg.addr); }
        if (in_msg.Type == NoteType:Inv) { trigger(Event:Inv, in_msg.addr); }
        if (in_msg.Type == NoteType:Recall) { trigger(Event:Recall, in_msg.addr); }
        trigger(Event:PutAck, in_msg.addr);
      } }
      in_port(jobs, SequencerMsg, mandatoryQueue) { peek(jobs, SequencerMsg) {
        if (in_msg.Type == SequencerRequestType:LD) { trigger(Event:Read, in_msg.LineAddress); }
        trigger(Event:Write, in_msg.LineAddress);
      } }
      action(read) { post(address, NoteType:GetS); jobs.dequeue(clockEdge()); }
      action(write) {
        peek(jobs, SequencerMsg) { held := in_msg.DataBlk; }
        post(address, NoteType:GetM); jobs.dequeue(clockEdge());
      }
      action(deliver) { peek(orders, Note) { device.dataCallback(in_msg.Block, address); } }
      action(put) { ${write} post(address, NoteType:PutM); }
      action(done) { device.ackCallback(address); held.clear(); }
      action(ack) { post(address, NoteType:InvAck); }
      action(yield) { post(address, NoteType:Yield); }
      action(pop) { orders.dequeue(clockEdge()); }
      transition(Idle, Read, Reading) { read; }
      transition(Idle, Write, Writing) { write; }
      transition(Reading, Grant, Idle) { deliver; pop; }
      transition(Writing, Grant, Putting) { put; pop; }
      transition(Putting, PutAck, Idle) { done; pop; }
      transition(Putting, Recall) { yield; pop; }
      transition({Idle, Reading, Writing}, Inv) { ack; pop; }
    }
    machine(MachineType:Directory,`,
  ],
];

test("a DMA write may race with loads and stores, but must not be lost", async () => {
  const options = { define: { L1Cache: 1, DMA: 1 }, ordered: ["all"] };
  expect((await verifyEdited(dma(""), options)).verdict).toBe("pass");
  const lost = dma("peek(orders, Note) { held := in_msg.Block; }");
  expect((await verifyEdited(lost, options)).failure.message).toMatch(/stale value/);
  expect((await verifyEdited(lost, { ordered: ["all"] })).verdict).toBe("pass");
});

const TIMED: Edit[] = [
  ["enumeration(Event) { Load;", "TimerTable alarms; enumeration(Event) { Ring; Load;"],
  [
    "in_port(orders,",
    `in_port(rings, Addr, alarms) {
      if (rings.isReady(clockEdge())) { Addr a := alarms.nextAddress(); trigger(Event:Ring, a, lineAt(a)); }
    }
    action(arm) { if (!alarms.isSet(address)) { alarms.set(address, clockEdge() + 9); } }
    action(disarm) { alarms.unset(address); }
    in_port(orders,`,
  ],
  ["{ fill; store; nextOrder; }", "{ fill; store; arm; nextOrder; }"],
];

test("a timer runs out at any time", async () => {
  const ringingIn = (states: string): Edit[] => [
    ...TIMED,
    ["transition(MI, Recall)", `transition({${states}}, Ring) { disarm; } transition(MI, Recall)`],
  ];
  expect((await verifyEdited(ringingIn("I, S, M, IS, IM, SM, MI"))).verdict).toBe("pass");
  const late = await verifyEdited(ringingIn("I, S, M, IS, IM, MI"));
  expect(late.failure.message).toContain("SM on Ring");
});

const DECLARED = `
  structure(PersistentTable, external="yes") {
    void persistentRequestLock(Addr, MachineID, AccessType); bool isLocked(Addr);
    void persistentRequestUnlock(Addr, MachineID); MachineID findSmallest(Addr);
    AccessType typeOfSmallest(Addr); int countReadStarvingForAddress(Addr);
    void markEntries(Addr); bool okToIssueStarving(Addr, MachineID);
  }
  structure(Tag, interface="AbstractCacheEntry", main="false") { int n, default="3"; }
  structure(PerfectCacheMemory, external="yes") {
    Tag lookup(Addr); void deallocate(Addr); bool isTagPresent(Addr);
  }
  PersistentTable locks; PerfectCacheMemory tags;
  action(load) {
    MachineID first := createMachineID(MachineType:L1Cache, intToID(0));
    MachineID second := createMachineID(MachineType:L1Cache, intToID(1));`;

test.each([
  [
    "NetDest",
    "NetDest all; all.broadcast(); NetDest some := broadcast(MachineType:L1Cache); some.remove(first);",
    "all.count() == 3 && all.isSuperset(some) && !some.isSuperset(all) && some.smallestElement() == second && all.smallestElement(MachineType:L1Cache) == first",
  ],
  [
    "Set",
    "Set s; s.add(machineIDToNodeID(second)); NetDest d; d.setNetDest(MachineType:L1Cache, s);",
    "s.count() == 1 && d.isElement(second) && !d.isElement(first)",
  ],
  [
    "PerfectCacheMemory",
    "bool was := tags.isTagPresent(address); int n := tags[address].n; tags.deallocate(address);",
    "!was && n == 3",
  ],
  [
    "PersistentTable",
    `locks.persistentRequestLock(address, second, AccessType:Read);
    locks.persistentRequestLock(address, first, AccessType:Write); locks.markEntries(address);
    bool good := locks.findSmallest(address) == first && locks.typeOfSmallest(address) == AccessType:Write
      && locks.countReadStarvingForAddress(address) == 1;
    locks.persistentRequestUnlock(address, first);
    good := good && !locks.okToIssueStarving(address, first);
    locks.persistentRequestUnlock(address, second);`,
    "good && !locks.isLocked(address)",
  ],
  ["int", "int n := 0 - 7;", "n / 2 == -3 && n % 2 == -1 && 1 << 2 + 1 == 8"],
])("%s behaves as in gem5", async (_, code, claim) => {
  const asserting = (condition: string) =>
    verifyEdited([["action(load) {", `${DECLARED} ${code} assert(${condition});`]], {
      define: { VALUES: 1 },
    });
  expect((await asserting(claim)).verdict).toBe("pass");
  expect((await asserting(`!(${claim})`)).failure.kind).toBe("assertion");
});
