import { expect, test } from "vitest";
import { conform } from "../../src/commands/conform.js";
import { litmus } from "../../src/commands/litmus.js";
import { gist } from "../support/protocols.js";
import { lease } from "./lease.js";

const READER = {
  name: "reader.sisd",
  text: "data x = 0 process P0 registers $a begin $a := x; end process P1 begin x := 1; end",
};
const options = { against: "sc", programs: [READER], threads: 1 };

test.each([
  ["an event", {}],
  ["an eviction", { expiry: "Leased on Evict -> I" }],
  ["a count of hits", { expiry: "", hit: "Leased on Load if hits < 2 { hits += 1; finish }" }],
  ["an event for all lines", { expiry: "common event Tick\n on Tick { endLeases() }" }],
])("a final load does not convict a lease that ends by %s", async (_, variant) => {
  const result = await conform(lease(variant), { ...options, programs: [READER, "MP"] });
  expect([gist(result), result.covered.files]).toEqual(["pass", 2]);
});

test("litmus lists no old copy as a final value", async () => {
  const { tests } = await litmus(READER, { on: lease(), threads: 1 });
  expect(tests[0].states).toEqual(["0:$a=0; [x]=1;", "0:$a=1; [x]=1;"]);
});

test("a write that is lost is caught, though only a final load can tell", async () => {
  const write = "var lost: Block = data; perform msg.from on lost";
  const writer = { name: "writer.sisd", text: "data x = 0 process P0 begin x := 1; end" };
  const { failure } = await conform(lease({ write }), { ...options, programs: [writer] });
  expect(failure).toMatchObject({ of: "program", outcome: "[x]=0;" });
});

test("an old copy that can never go is the final value", async () => {
  const { failure } = await conform(lease({ expiry: "" }), options);
  expect(failure).toMatchObject({ of: "program", outcome: "0:$a=0; [x]=0;" });
});
