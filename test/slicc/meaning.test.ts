// Each edit of the bundled protocol breaks one thing, whose effect follows from gem5's own rules.

import { expect, test } from "vitest";
import { simulate, verify } from "../../src/index.js";
import { edited, ORDERING, verifyEdited, type Edit } from "../support/slicc.js";

const PARK = "action(park) { stall_and_wait(asks, address); }";
const RECYCLE = "action(park) { asks.recycle(clockEdge(), 1); }";
const WAKE = "if (!bug_lost_wakeup) { wakeUpBuffers(address); }";
const LOW_RANK: Edit = ["responseFromMemory, rank=2", "responseFromMemory, rank=0"];
const HIT = "transition(M, Store) { store; nextAccess; }";
const ACTION = "action(z_stall) { }";
const LOAD = "action(load) {";
const FIELD = "DataBlock block;\n  }";

const SILENT = "transition(S, Evict, I) { tellCoreOfEviction; dropLine; }";

/** The cache parks its core's requests, and wakes them on these transitions. */
const parking = (...waking: string[]): Edit[] => [
  [
    ACTION,
    `void wakeUpBuffers(Addr a); action(wait) { stall_and_wait(core, address); }
    action(rouse) { wakeUpBuffers(address); }`,
  ],
  ["Evict}) { z_stall; }", "Evict}) { wait; }"],
  ["Note, ordersIn)", "Note, ordersIn, rank=1)"],
  ...waking.map((cell): Edit => [`${cell}) {`, `${cell}) { rouse;`]),
];

/** Adds code to every load that completes. */
const onLoad = (code: string): Edit => [LOAD, `${LOAD} ${code}`];

test.each<[string, Edit[], string]>([
  [
    "a transition is missing",
    [["transition(MI, Recall) { yield; nextOrder; }", ""]],
    "unhandled-message",
  ],
  ["wakeUpBuffers runs at the rank of the parked port", [LOW_RANK], "deadlock"],
  ["a fill is left out", [["{ fill; load; nextOrder; }", "{ load; nextOrder; }"]], "data-value"],
  [
    "a store finds no block",
    [["{ fill; store; nextOrder; }", "{ store; nextOrder; }"]],
    "data-value",
  ],
  [
    "a write-back is lost, so memory is stale",
    [
      [
        "save(address, in_msg.Block);",
        "enqueue(toMemory, MemoryMsg, 1) { out_msg.addr := address; out_msg.Type := MemoryRequestType:MEMORY_READ; }",
      ],
      ["transition(Saving, MemoryAck,", "transition(Saving, {MemoryAck, MemoryData},"],
    ],
    "data-value",
  ],
  [
    "an invalidation is silent",
    [["{ tellCore; acknowledge; dropLine;", "{ acknowledge; dropLine;"]],
    "eviction-notice",
  ],
  [
    "a stalled head blocks the message that would free it",
    [["transition({I, IS, IM}, Inv)", "transition(IS, Inv) { z_stall; } transition({I, IM}, Inv)"]],
    "deadlock",
  ],
  ["an access stalls in a stable state", [[HIT, "transition(M, Store) { z_stall; }"]], "deadlock"],
  [
    "a store is parked and never woken",
    [
      [ACTION, `${ACTION} action(wait) { stall_and_wait(core, address); }`],
      [
        "transition({IS, IM, SM, MI}, {Load, Store, Evict})",
        "transition(MI, Store) { wait; } transition(MI, {Load, Evict}) { z_stall; } transition({IS, IM, SM}, {Load, Store, Evict})",
      ],
    ],
    "deadlock",
  ],
  ["a stable block is never evicted", [[SILENT, "transition(S, Evict) { z_stall; }"]], "deadlock"],
  ["an eviction frees nothing", [[SILENT, "transition(S, Evict) { tellCore; }"]], "deadlock"],
  [
    "a fill does not wake the request that waits behind its block",
    parking("SM}, Grant, M", "PutAck, I"),
    "deadlock",
  ],
  [
    "a port parks under a rank that gem5 has no place for",
    [["asksIn, rank=0", "asksIn, rank=3"]],
    "the running port's rank is too high for the 3 in_ports of Directory",
  ],
  [
    "a port wakes ranks that gem5 has no place for",
    [["responseFromMemory, rank=2", "responseFromMemory, rank=4"]],
    "the running port's rank is too high for the 3 in_ports of Directory",
  ],
  ["a TBE is never freed", [["{ grant; closeJob; wake;", "{ grant; wake;"]], "deadlock"],
  [
    "memory is asked again and again",
    [
      [
        "transition(Saving, MemoryAck, Clean) { wakeAfterSaving; nextAnswer; }",
        "transition(Saving, {MemoryAck, MemoryData}) { fetch; nextAnswer; }",
      ],
      ["action(fetch) {", "bool flip; action(fetch) { flip := !flip; assert(flip || !flip);"],
    ],
    "progress",
  ],
  ["a TBE is null", [["{ openJob; invalidate;", "{ invalidate;"]], "tbe is null"],
  [
    "an entry is used after it is freed",
    [["lines.deallocate(address); unset_cache_entry();", "lines.deallocate(address);"]],
    "line has been freed",
  ],
  [
    "an entry is allocated twice",
    [["{ takeLine; askToRead;", "{ takeLine; takeLine; askToRead;"]],
    "lines already holds the block",
  ],
  [
    "nothing is freed",
    [["{ grant; closeJob;", "{ grant; closeJob; closeJob;"]],
    "jobs has no such block to free",
  ],
  [
    "an access ends twice",
    [[HIT, "transition(M, Store) { store; store; nextAccess; }"]],
    "writeCallback finds no access to end",
  ],
  [
    "a message goes where no buffer is",
    [
      [
        'repliesIn, network="From", virtual_network="2"',
        'repliesIn, network="From", virtual_network="3"',
      ],
    ],
    "Directory takes no Note on virtual network 2",
  ],
  ["an assertion is false", [onLoad("assert(1 + 2 * 3 == 9);")], "1 + 2 * 3 == 9"],
  ["an error is reached", [onLoad("error('no loads');")], "no loads"],
])("it fails if %s", async (_, edits, name) => {
  expect((await verifyEdited(edits)).failure?.name).toBe(name);
});

test.each<[string, Edit[]]>([
  [
    "wakeUpAllBuffers wakes every rank",
    [
      LOW_RANK,
      [WAKE, "wakeUpAllBuffers(address);"],
      [
        "action(wake) { wakeUpBuffers(address); }",
        "void wakeUpAllBuffers(Addr a); void wakeUpAllBuffers(); action(wake) { wakeUpAllBuffers(); }",
      ],
    ],
  ],
  ["every parked request is woken", parking("IS, Grant, S", "SM}, Grant, M", "PutAck, I")],
  [
    "an eviction takes two turns",
    [
      [SILENT, "transition(S, Evict, I) { tellCore; } transition(I, Evict) { dropLine; }"],
      [
        "action(takeLine) { set",
        "action(takeLine) { if (is_valid(cache_entry)) { lines.deallocate(address); } set",
      ],
    ],
  ],
  [
    "a recycled message needs no wake-up",
    [
      [PARK, RECYCLE],
      [WAKE, ""],
    ],
  ],
  [
    "z_stall cancels the other actions",
    [["Evict}) { z_stall; }", "Evict}) { dropLine; z_stall; }"]],
  ],
  [
    "a port asserts something about the sender",
    [
      [
        "Addr wanted :=",
        "assert(in_msg.LineAddress == in_msg.PhysicalAddress && in_msg.Type != RubyRequestType:NULL); Addr wanted :=",
      ],
    ],
  ],
  [
    "only times depend on a test of times",
    [onLoad("Tick t := clockEdge(); if (t > 5) { t := t + 1; }")],
  ],
  [
    "a counter that nothing reads grows",
    [[FIELD, `int hits; ${FIELD}`], onLoad("cache_entry.hits := cache_entry.hits + 1;")],
  ],
  [
    "the second operand of && is not reached",
    [onLoad("Line none := OOD; assert(!(is_valid(none) && none.state == State:I));")],
  ],
])("it passes if %s", async (_, edits) => {
  expect(await verifyEdited(edits)).toMatchObject({ verdict: "pass", warnings: [] });
});

test("a path keeps its order only if both of its buffers do", async () => {
  for (const buffer of ["L1Cache.ordersIn", "ordersOut"]) {
    expect((await verifyEdited([], { unordered: [buffer] })).verdict).toBe("fail");
  }
  const ordered = ["ordersIn", "ordersOut"];
  expect((await verifyEdited([], { unordered: ["all"], ordered })).verdict).toBe("pass");
});

test("an integer that outgrows its bound is no pass", async () => {
  const counts = onLoad("cache_entry.hits := cache_entry.hits + 1; assert(cache_entry.hits != 9);");
  const edits: Edit[] = [[FIELD, `int hits; ${FIELD}`], counts];
  const define = { L1Cache: 1 };
  expect(await verifyEdited(edits, { define })).toMatchObject({
    verdict: "incomplete",
    limit: "buffer",
    bounds: ["MAX_INT"],
  });
  const wider = await verifyEdited(edits, { define: { ...define, MAX_INT: 9 } });
  expect(wider.failure.name).toBe("cache_entry.hits != 9");
});

test("messages that pile up are no pass, and no deadlock", async () => {
  const small = await verifyEdited([], { define: { QUEUE: 1 } });
  expect(small).toMatchObject({ verdict: "incomplete", limit: "buffer", bounds: ["QUEUE"] });
  expect(small.properties.map(({ holds }) => holds)).not.toContain(true);
  const chatty: Edit[] = [
    ["transition({S, M}, Load) { load;", "transition({S, M}, Load) { acknowledge; load;"],
    [
      "} else if (job.acks == 1) {",
      "} else if (true) { replies.dequeue(clockEdge()); } else if (job.acks == 1) {",
    ],
  ];
  expect(await verifyEdited(chatty, { define: { L1Cache: 1 } })).toMatchObject({
    verdict: "incomplete",
    bounds: ["COPIES"],
  });
});

test("a simulation that reaches a bound is no pass", async () => {
  const options = { threads: 1, steps: 2000, ...ORDERING };
  expect(await simulate(edited(), { ...options, define: { QUEUE: 1 } })).toMatchObject({
    verdict: "incomplete",
    bounds: ["QUEUE"],
  });
  const counts = onLoad("cache_entry.hits := cache_entry.hits + 4; assert(cache_entry.hits != 9);");
  expect(await simulate(edited([FIELD, `int hits; ${FIELD}`], counts), options)).toMatchObject({
    verdict: "incomplete",
    bounds: ["MAX_INT"],
  });
});

test("what is not modelled is refused where a run reaches it, and only there", async () => {
  const call = "sequencer.writeCallbackScFail(address, cache_entry.block);";
  const { verdict, errors } = await verifyEdited([onLoad(call)]);
  expect(verdict).toBe("invalid");
  expect(errors[0].message).toMatch(/^Sequencer.writeCallbackScFail is not modelled/);
  expect(errors[0].excerpt.text).toContain(call);
  const never = onLoad(`if (cache_entry.state == State:MI) { ${call} }`);
  expect((await verifyEdited([never])).verdict).toBe("pass");
  const timed = await verifyEdited([onLoad("if (clockEdge() > 5) { error('late'); }")]);
  expect(timed.errors[0].message).toMatch(/not modelled/);
});

test("a cache that is never evicted from is named", async () => {
  const { warnings } = await verifyEdited([["!lines.cacheAvail(wanted)", "false"]]);
  expect(warnings.map(({ message }) => message).join()).toContain("evicted from L1Cache.lines");
});

test("without phantoms, only a second block evicts", async () => {
  const check = (BLOCKS: number) =>
    verifyEdited([], { define: { BLOCKS, PHANTOMS: false, bug_silent_eviction: true } });
  expect(await check(1)).toMatchObject({ verdict: "pass", warnings: [expect.anything()] });
  expect((await check(2)).failure.name).toBe("eviction-notice");
});

test("symmetry goes where the protocol tells caches apart", async () => {
  expect((await verifyEdited([])).symmetry).toEqual(["L1Cache", "Value"]);
  const second = onLoad("assert(IDToInt(version) != 1);");
  expect(await verifyEdited([second])).toMatchObject({ verdict: "fail", symmetry: ["Value"] });
  expect((await verifyEdited([second], { define: { L1Cache: 1 } })).verdict).toBe("pass");
});

test("one run lists all the missing transitions", async () => {
  const edits: Edit[] = [
    ["transition(MI, Recall) { yield; nextOrder; }", ""],
    ["transition({I, IS, IM}, Inv)", "transition({IS, IM}, Inv)"],
  ];
  const { verdict, missing } = await verifyEdited(edits, { listMissing: true });
  expect(verdict).toBe("fail");
  expect(missing.map(({ state, event }) => `${state} ${event}`)).toEqual(["I Inv", "MI Recall"]);
  expect(await verifyEdited([], { listMissing: true })).toMatchObject({
    verdict: "pass",
    missing: [],
  });
});

test("coverage names the transitions that need a third cache", async () => {
  const untaken = async (L1Cache: number) => {
    const { coverage } = await verify("turnstile", { threads: 1, define: { L1Cache, VALUES: 1 } });
    return coverage.flatMap((it) => it.untaken).map(({ state, event }) => `${state} ${event}`);
  };
  expect(await untaken(2)).toContain("Clearing InvAck");
  expect(await untaken(3)).not.toContain("Clearing InvAck");
});

test("random walks on 16 caches find a lost wake-up, and nothing without it", async () => {
  const walk = (define) =>
    simulate("turnstile", { threads: 1, steps: 20_000, define: { L1Cache: 16, ...define } });
  expect(await walk({})).toMatchObject({ verdict: "pass", complete: false });
  expect((await walk({ bug_lost_wakeup: true })).failure.name).toMatch(/deadlock|progress/);
});
