import { expect, test } from "vitest";
import { checkProtocol, checkVariant, gist, LENDING } from "../support/protocols.js";

const EVEN = `${LENDING}require "TILES is even": TILES % 2 == 0`;

test("parameters that break a requirement are bad input, at its place", async () => {
  expect(gist(await checkProtocol(EVEN))).toBe("pass");
  const { errors } = await checkProtocol(EVEN, { define: { TILES: 3 } });
  expect(errors).toHaveLength(1);
  expect(errors[0].message).toBe("the parameters must be such that TILES is even");
  expect(JSON.stringify(errors[0])).toContain(`"line":${EVEN.split("\n").length}`);
});

test("only the configuration in use must meet it", async () => {
  const text = `${EVEN}\nconfig odd { TILES = 3 }`;
  expect(gist(await checkProtocol(text))).toBe("pass");
  expect(gist(await checkProtocol(text, { config: "odd" }))).toMatch(/TILES is even/);
});

test("a variant inherits it, and can replace it", async () => {
  const outcome = async (text) =>
    gist(await checkVariant(text, { define: { CLUSTER: 0 } }, "hierarchical-moesi"));
  expect(await outcome("")).toMatch(/a cluster has a core/);
  expect(await outcome('require "a cluster has a core": true')).not.toMatch(/a cluster has a core/);
});

test.each([
  ["TILES", /expected a boolean/],
  ["quiet", /only a property/],
  ["all c: L1 { true }", /no constant value/],
])("require %s is refused", async (condition, message) => {
  expect(gist(await checkProtocol(`${LENDING}require "it": ${condition}`))).toMatch(message);
});
