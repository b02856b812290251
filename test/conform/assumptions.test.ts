import { expect, test } from "vitest";
import { conform, reach, verify } from "../../src/index.js";

const NUMA = "direct-coherence-numa";
const variant = (base, text) => ({
  name: "mine.coh",
  text: `protocol mine extends "${base}"\n${text}`,
});
const messagesOf = ({ warnings }) => warnings.map(({ message }) => message);
const ONE_THREAD = { cold: true, threads: 1 };

test("an assumption holds under a program, and a warning says so", async () => {
  const options = { against: "sc", programs: ["INC"], ...ONE_THREAD };
  const assumed = await conform(NUMA, options);
  expect(assumed.verdict).toBe("pass");
  expect(messagesOf(assumed)).toEqual([expect.stringContaining("'assume' clauses")]);
  // Without it, the version numbers wrap around.
  const free = variant(NUMA, "cores { function hasRoom(): bool = true }");
  expect((await conform(free, options)).failure.of).toBe("protocol");
});

test("an 'only' clause beside an assumption is still software, which a program replaces", async () => {
  const mine = variant("msi", "cores { assume Evict if quiet\n only Store if false }");
  expect((await reach("MP", { on: mine, ...ONE_THREAD })).verdict).toBe("pass");
});

test("in a search, 'assume' rules out what 'only' does", async () => {
  const statesWith = async (text) =>
    (await verify(variant("msi", text), { define: { TILES: 2 }, threads: 1 })).states;
  const assumed = await statesWith("cores { assume Store if quiet }");
  expect(assumed).toBe(await statesWith("cores { only Store if quiet }"));
  expect(assumed).toBeLessThan(await statesWith(""));
});

test("the 'only' clauses of dico-cmp-hints tell a program's loads and stores the owner", async () => {
  const result = await reach("CoRR", { on: "dico-cmp-hints", config: "oracle", ...ONE_THREAD });
  expect(result.verdict).toBe("pass");
  expect(messagesOf(result)).toEqual([expect.stringContaining("'only' clauses")]);
});

test("a stall with a condition keeps an event from occurring", async () => {
  const firings = async (LEAN) => {
    const { rules } = await verify("dico-cmp", { define: { TILES: 1, LEAN }, threads: 1 });
    return rules.filter(({ name }) => name.includes("on Replace")).some(({ fired }) => fired > 0);
  };
  expect([await firings(false), await firings(true)]).toEqual([true, false]);
});
