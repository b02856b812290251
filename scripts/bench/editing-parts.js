// The parts of the table that a user waits for while editing: the language server and the explorer.

import { spawn } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { createProtocolConnection } from "vscode-languageserver/node.js";
import { fromRoot } from "./cases.js";
import { BIN } from "./fenceline.js";

const EDITS = 21;

const CHROMIUM = ["chromium", "chromium-browser", "google-chrome"]
  .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
  .find(existsSync);

async function millisecondsOf(work) {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

function row(what, samples, target) {
  const sorted = samples.toSorted((a, b) => a - b).map(Math.round);
  const [median, slowest] = [sorted[sorted.length >> 1], sorted.at(-1)];
  return { what, median: `${median} ms`, slowest: `${slowest} ms`, target };
}

/** `edit` settles when the server has published the diagnostics of the new text. */
async function serverOn(path) {
  const child = spawn(process.execPath, [BIN, "lsp", "--stdio"]);
  const connection = createProtocolConnection(child.stdout, child.stdin);
  connection.listen();
  await connection.sendRequest("initialize", { processId: null, rootUri: null, capabilities: {} });
  let version = 0;
  const edit = (text) =>
    new Promise((resolve) => {
      const method = version === 0 ? "didOpen" : "didChange";
      const textDocument = {
        uri: pathToFileURL(path).href,
        version: ++version,
        languageId: "coh",
        text,
      };
      connection.onNotification("textDocument/publishDiagnostics", (it) => resolve(it.diagnostics));
      connection.sendNotification(`textDocument/${method}`, {
        textDocument,
        contentChanges: [{ text }],
      });
    });
  return { edit, stop: () => child.kill() };
}

async function edits() {
  const sizeOf = (name) => statSync(fromRoot(`models/${name}`)).size;
  const [largest] = readdirSync(fromRoot("models"))
    .filter((name) => name.endsWith(".coh"))
    .sort((a, b) => sizeOf(b) - sizeOf(a));
  const path = fromRoot(`models/${largest}`);
  const text = readFileSync(path, "utf8");
  const kinds = [
    ["an edit that leaves no error", (at) => `${text}\ninvariant "edit ${at}": true\n`, 0],
    ["an edit that misspells a name", (at) => text.replace(/^([^/\n]*\bsend \w+)/m, `$1x${at}`), 1],
    ["an edit that breaks the syntax", (at) => `${text}\nconst EDIT_${at} =`, 1],
  ];
  const server = await serverOn(path);
  try {
    const rows = [row("opening the file", [await millisecondsOf(() => server.edit(text))], "")];
    for (const [what, edited, expected] of kinds) {
      const samples = [];
      const once = async () => {
        const errors = (await server.edit(edited(samples.length))).filter(
          (it) => it.severity !== 2,
        );
        if (errors.length !== expected) throw new Error(`${what} gives ${errors.length} errors`);
      };
      while (samples.length < EDITS) samples.push(await millisecondsOf(once));
      rows.push(row(what, samples, "100 ms"));
    }
    return {
      rows,
      summary: [`The file is ${largest}, and each kind of edit is made ${EDITS} times.`],
    };
  } finally {
    server.stop();
  }
}

async function page(_, { folder, runs }) {
  if (!CHROMIUM) return { rows: [], summary: ["Chromium is not installed."] };
  const { chromium } = await import("playwright-core");
  const { explore } = await import("../../dist/index.js");
  const path = join(folder, "explorer.html");
  writeFileSync(path, (await explore("msi")).text);
  const browser = await chromium.launch({ executablePath: CHROMIUM });
  const [ready, verified] = [[], []];
  try {
    while (ready.length < runs) {
      const tab = await browser.newPage();
      const load = () =>
        tab.goto(pathToFileURL(path).href).then(() => tab.waitForSelector("#cards .move"));
      const verify = () =>
        tab.click("#verify").then(() => tab.waitForSelector("#status:has-text('No error found')"));
      ready.push(await millisecondsOf(load));
      verified.push(await millisecondsOf(verify));
      await tab.close();
    }
  } finally {
    await browser.close();
  }
  return {
    rows: [row("until a step can be taken", ready, "2000 ms"), row("Verify", verified, "2000 ms")],
  };
}

export const PARTS = {
  editor: {
    title: "The language server's answer to an edit of the largest protocol",
    measure: edits,
  },
  page: { title: "The explorer on msi, from disk, in a new tab of Chromium", measure: page },
};
