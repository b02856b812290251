// What `verify` fails or warns of must not pass in silence when programs run on the protocol.

import { describe, expect, test } from "vitest";
import { conform } from "../../src/commands/conform.js";
import { litmus } from "../../src/commands/litmus.js";
import { reachOn } from "../../src/commands/reach-on.js";
import { gist } from "../support/protocols.js";

const msi = (text) => ({ name: "p.coh", text: `protocol p extends "msi"\n${text}` });
const options = { against: "sc", threads: 1 };
const messages = ({ warnings }) => warnings.map(({ message }) => message);

describe("an access must finish without an eviction that nothing demands", () => {
  const NACK = `message Nack on response
    cache L1 { IS on Nack { send GetS to home } }
    home Directory { M on GetS { send Nack to msg.from } }`;
  const FLUSH = `operation Flush
    cache L1 { M stalls Load\n M on Flush -> MI { send PutM(data) to home; finish } }`;

  test.each([
    ["a hit with no row", "cache L1 { remove M on Load }", "CoWR", {}],
    ["a hit that waits for a flush", FLUSH, "CoWR", {}],
    ["a retry loop", NACK, "MP", {}],
    ["a retry loop in a full cache", NACK, "MP", { CAPACITY: 1 }],
  ])("%s", async (_, text, program, define) => {
    expect(gist(await conform(msi(text), { ...options, programs: [program], define }))).toBe(
      "progress",
    );
    expect(gist(await reachOn(program, msi(text), { threads: 1, define }))).toBe("progress");
  });

  test("but a full cache demands one", async () => {
    const define = { CAPACITY: 1 };
    expect(gist(await conform("msi", { ...options, programs: ["MP"], define }))).toBe("pass");
  });
});

test("the protocol's own warnings are given", async () => {
  const on = msi("param TILE = 5");
  const results = [
    await conform(on, { ...options, programs: ["CoWW"] }),
    await reachOn("CoWW", on, { threads: 1 }),
    await litmus("CoWW", { on, threads: 1 }),
  ];
  for (const result of results) {
    expect(messages(result)).toEqual([expect.stringContaining("nothing reads the parameter TILE")]);
  }
});

test("there is a warning if the program never ends on the protocol", async () => {
  const text = `data x = 0 process P0 registers $r begin x := 0; L: $r := x; cbranch($r = 0) L; end
    forbidden final x = 0`;
  const program = { name: "spin.sisd", text };
  const expected = ["this holds trivially, as the program has no final state"];
  expect(messages(await litmus(program, { on: "msi", threads: 1 }))).toEqual(expected);
  expect(messages(await reachOn(program, "msi", { threads: 1 }))).toEqual(expected);
});
