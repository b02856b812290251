import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { BIN } from "../support/cli.js";

const node = (...args) => execFileSync(process.execPath, args, { encoding: "utf8" });

// V8 takes bytecode only under the flags that it was made with, as it takes only its own version's.
const OTHER_ENGINE = "--no-opt";

test("V8 takes the bytecode that the build has saved", () => {
  const loader = new URL("../../dist/cli/code-cache.js", import.meta.url);
  const probe = `import { loadCommands } from "${loader}";
    console.log(loadCommands(process.argv[1]).script.cachedDataRejected)`;
  const isRefused = (command, ...flags) =>
    node(...flags, "--input-type=module", "-e", probe, command).trim();
  expect(isRefused("verify")).toBe("false");
  expect(isRefused("list")).toBe("false");
  expect(isRefused("litmus", OTHER_ENGINE)).toBe("true");
});

test("a command gives the same answer where the bytecode is refused", () => {
  const answer = (...flags) =>
    JSON.parse(node(...flags, BIN, "litmus", "SB", "--json")).tests[0].states;
  expect(answer()).toHaveLength(4);
  expect(answer(OTHER_ENGINE)).toEqual(answer());
});

test("the ES module entry runs the same commands", () => {
  expect(node(BIN.replace(/cjs$/, "js"), "--version")).toBe(node(BIN, "--version"));
});
