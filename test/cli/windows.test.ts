// What Node reports on Windows, imitated by replacing its functions.

import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import util from "node:util";
import { expect, onTestFinished, test, vi } from "vitest";
import { checkOutput } from "../../src/cli/save.js";
import { describeErrno } from "../../src/node/disk.js";
import { scratchFolder } from "../support/folder.js";

function imitate(module, name, implementation) {
  const spy = vi.spyOn(module, name).mockImplementation(implementation);
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
}

test("a full disk is named, though its number is not the system's", () => {
  imitate(util, "getSystemErrorMap", () => new Map([[-4055, ["ENOSPC", "no space left"]]]));
  expect(describeErrno(-4055)).toBe("the disk is full");
});

test("files whose numbers differ only beyond 53 bits are told apart", () => {
  const folder = scratchFolder();
  const [input, report] = ["input", "report"].map((name) => join(folder, name));
  for (const path of [input, report]) fs.writeFileSync(path, "text");
  const { statSync } = fs;
  imitate(fs, "statSync", (path, options) => {
    const ino = 2n ** 60n + (path === input ? 1n : 2n);
    return Object.assign(statSync(path, options), { ino: options?.bigint ? ino : Number(ino) });
  });
  const output = { what: "report", isOwn: () => true, inputs: [input] };
  expect(() => checkOutput({ ...output, path: report })).not.toThrow();
  expect(() => checkOutput({ ...output, path: input })).toThrow("this is an input");
});
