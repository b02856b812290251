import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BIN } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";

const node = (...args) => execFileSync(process.execPath, args, { encoding: "utf8" });

const OTHER_ENGINE = "--no-opt";

/** Whether V8 is given bytecode for a command, and takes it, after `change` has run. */
function usesBytecode(command, change = "", ...flags) {
  const loader = new URL("../../dist/cli/code-cache.js", import.meta.url);
  const probe = join(scratchFolder(), "probe.mjs");
  writeFileSync(
    probe,
    `import { loadCommands } from "${loader}";
    const set = (object, name, value) => Object.defineProperty(object, name, { value });
    ${change};
    console.log(loadCommands("${command}").script.cachedDataRejected)`,
  );
  return { false: "taken", true: "refused", undefined: "not offered" }[
    node(...flags, probe).trim()
  ];
}

test("V8 takes the bytecode that the build has saved", () => {
  expect([usesBytecode("verify"), usesBytecode("list")]).toEqual(["taken", "taken"]);
});

// Node 20.12 takes the bytecode of 20.20, and then crashes, so V8's own check is not enough.
test.each([
  ['set(process.versions, "node", "20.0.1")'],
  ['set(process.versions, "v8", "11.3.244.8-node.0")'],
  ['set(process, "arch", "other")'],
  ['set(process, "platform", "other")'],
  ['process.env.NODE_OPTIONS = "--jitless"'],
  ["", OTHER_ENGINE],
])("no bytecode is offered to another runtime: %s", (change, ...flags) => {
  expect(usesBytecode("verify", change, ...flags)).toBe("not offered");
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
