// Runs the code of one thread twice: step by step through its graph, and compiled by the C compiler.

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect } from "vitest";
import { isInstalled } from "../../scripts/bench/peers.js";
import { readProgram } from "../../src/program/formats/index.js";
import { outgoingEdges } from "../../src/program/graph.js";
import { attempt, Blocked, perform } from "../../src/program/run/perform.js";
import { Source } from "../../src/source/source.js";
import { scratchFolder } from "./folder.js";

/** The final bits of the named cells of a test with one thread, which is run step by step. */
export function finalBits(text, names) {
  const { cells, processes } = readProgram(new Source("t.litmus", text));
  const outgoing = outgoingEdges(processes[0]);
  let values = cells.map(({ initial }) => initial);
  const take = ({ instruction }) => {
    const next = [...values];
    const written = attempt(() =>
      perform(cells, instruction, next, ({ variable }) => values[variable]),
    );
    if (written instanceof Blocked) return false;
    written.forEach((value, variable) => (next[variable] = value));
    return (values = next);
  };
  // An instruction with two cases may turn out to be in the wrong one only after its load.
  const runFrom = (node) => {
    const before = values;
    return (
      node === processes[0].end ||
      outgoing[node].some((edge) => {
        values = before;
        return take(edge) && runFrom(edge.to);
      })
    );
  };
  expect(runFrom(0), text).toBe(true);
  return names
    .map((name) => BigInt.asUintN(64, values[cells.findIndex((cell) => cell.name === name)]))
    .join(" ");
}

/** Compiles the blocks into one program, and gives the line that each prints. */
export function runWithCc({ skip }, blocks, definitions = "") {
  if (!process.env.CI && !(isInstalled("cc") && process.arch === "x64")) skip("needs cc on x86-64");
  const folder = scratchFolder();
  const [source, binary] = ["t.c", "t"].map((name) => join(folder, name));
  const headers = ["stdio", "stdint", "stdbool", "stddef"]
    .map((name) => `#include <${name}.h>\n`)
    .join("");
  writeFileSync(
    source,
    `${headers}${definitions}int main() {\n${blocks.map((block) => `{ ${block} }\n`).join("")}}\n`,
  );
  execFileSync("cc", ["-w", "-fwrapv", source, "-o", binary]);
  return execFileSync(binary, { encoding: "utf8" }).trimEnd().split("\n");
}

export const print = (names) =>
  `printf("${names.map(() => "%lu").join(" ")}\\n", ${names.map((name) => `(unsigned long)${name}`)});`;

export const oneOf = (...items) => fc.constantFrom(...items);
export const spelt = (parts, spell) => fc.tuple(...parts).map((chosen) => spell(...chosen));
