import { expect, test } from "vitest";
import { exportInput } from "../../src/commands/export.js";
import { verify } from "../../src/index.js";
import { askRumur } from "../support/rumur.js";

test("Rumur counts the same states on the export of the bundled protocol", async (context) => {
  // Rumur copies a routine for each call while it reads a model, so fewer rules save much time.
  const define = { IFETCH: false };
  const { text } = await exportInput("turnstile", { to: "murphi", define });
  const { states, transitions } = await verify("turnstile", {
    threads: 1,
    symmetry: "off",
    define,
  });
  expect(askRumur(context, text)).toMatchObject({ verdict: "pass", states, transitions });
}, 900_000);
