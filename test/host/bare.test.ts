// The engine on a host with no files, threads or shared memory, as a web page has. The commands are
// bundled for a browser, and run in a realm that has none of Node's globals.

import { buildSync } from "esbuild";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { createContext, runInContext } from "node:vm";
import { beforeAll, expect, test } from "vitest";
import * as onNode from "../../src/index.js";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));

const ENTRY = `
  import { useHost } from "./src/host/current.ts";
  export { verify } from "./src/commands/verify.ts";
  export { reach } from "./src/commands/reach.ts";
  export { fence } from "./src/commands/fence.ts";
  useHost({
    clock: { nextTurn: async () => {} },
    machine: {
      name: () => "page",
      usableCores: () => 4,
      totalMemory: () => 2 ** 30,
      usableMemory: (asked = 2 ** 29) => asked,
      isMemoryShort: () => false,
      copyBytes: (from, to, offset) => to.set(from, offset),
    },
  });`;

const NO_SHARED_MEMORY = `
  delete globalThis.SharedArrayBuffer;
  const { Memory } = WebAssembly;
  WebAssembly.Memory = function (limits) {
    if (limits.shared) throw new Error("shared memory");
    return new Memory(limits);
  };`;

let bare;

beforeAll(() => {
  const { outputFiles } = buildSync({
    stdin: { contents: ENTRY, resolveDir: ROOT },
    bundle: true,
    platform: "browser",
    globalName: "commands",
    write: false,
  });
  const realm = createContext({ performance, TextDecoder, TextEncoder });
  bare = runInContext(`${NO_SHARED_MEMORY}; ${outputFiles[0].text}; commands`, realm);
});

const textOf = (name) => ({ name, text: readFileSync(ROOT + name, "utf8") });
const essence = (result) => JSON.parse(JSON.stringify({ ...result, resources: undefined }));

test.each([
  ["verify", "models/msi.coh", {}, "pass"],
  ["verify", "models/german.m", { define: { NODES: 3 }, symmetry: "off" }, "pass"],
  ["verify", "models/msi.coh", { define: { TILES: 4 }, memory: 8 * 2 ** 20 }, "pass"],
  ["verify", "models/lost-invalidation.m", {}, "fail"],
  ["reach", "litmus/algorithms/dekker.sisd", {}, "fail"],
  ["fence", "litmus/algorithms/dekker.sisd", {}, "pass"],
])("%s %s gives what it gives on Node", async (command, file, options, verdict) => {
  const result = await bare[command](textOf(file), options);
  expect(result).toMatchObject({ verdict, resources: { threads: 1 } });
  expect(essence(result)).toEqual(essence(await onNode[command](textOf(file), options)));
});

test.each([
  ["msi", {}, "reading a file"],
  [textOf("models/msi.coh"), { store: "fingerprint" }, "--store fingerprint"],
  [textOf("models/msi.coh"), { checkpoint: "saved" }, "--checkpoint"],
  [textOf("models/msi.coh"), { mpi: true }, "--mpi"],
])("what needs more of the host is refused (%#)", async (input, options, feature) => {
  const { verdict, errors } = await bare.verify(input, options);
  expect([verdict, errors[0].message]).toEqual([
    "invalid",
    `${feature} is not available on this platform`,
  ]);
});
