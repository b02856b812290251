import { expect, test } from "vitest";
import { run } from "../../src/commands/run.js";

test("an access that takes too many steps has no verdict", () => {
  const text = `protocol patient extends "msi"
    message Nack on response
    cache L1 { IS on Nack { send GetS to home } }
    home Directory {
      var n: 0..9999
      on GetS if n < 9999 { n += 1; send Nack to msg.from }
    }`;
  const result = run({ text, name: "test.coh" }, "0 load a");
  expect(result).toMatchObject({ verdict: "incomplete", limit: "states", accesses: [] });
});
