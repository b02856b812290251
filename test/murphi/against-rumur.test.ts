import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { withConstants } from "../../scripts/bench/peers.js";
import { check, projectPath } from "../support/models.js";
import { askRumur } from "../support/rumur.js";

test.for([
  ["german", { NODES: 3 }, "off"],
  ["german", { NODES: 3 }, "exact"],
  ["lost-invalidation", { CACHES: 3, FIXED: true }, "exact"],
])("Rumur agrees on %s with %j and symmetry %s", async ([name, define, symmetry], context) => {
  const text = readFileSync(projectPath(`models/${name}.m`), "utf8");
  const peer = askRumur(context, withConstants(text, define), {
    symmetry: symmetry === "off" ? "off" : "exhaustive",
  });
  expect(await check(text, { define, symmetry, dialect: "rumur" })).toMatchObject(peer);
});
