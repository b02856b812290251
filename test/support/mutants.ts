// Damaged copies of the bundled files, and what must hold of any answer to one.

import fc from "fast-check";
import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { exportInput, exportModel } from "../../src/commands/export.js";
import { run } from "../../src/commands/run.js";
import { fence, reach, replay, verify } from "../../src/index.js";
import { dice } from "./dice.js";
import { projectPath } from "./models.js";
import { LENDING } from "./protocols.js";
import { turnstile } from "./slicc.js";

const PIECE = /\s+|\$?\w+|:=|->|\.\.|[<>!=]=|"[^"\n]*"|[^]/g;

const STRANGERS = [
  ...`0 -1 1.5 0x 65536 4294967296 99999999999999999999999 __proto__ constructor none null`.split(
    " ",
  ),
  ...`( ) [ ] { } " /* */ (* *) \\ ; , : . * $ % “ é 😀 \0 \ud800 \n`.split(" "),
];

const kindOf = (piece) => piece.replace(/^\d+$/, "0").replace(/[a-z_]\w*/i, "a");

/** Swapping like for like keeps the syntax, and so gets past the parser to the later stages. */
function mutate({ below, between, pick }, text) {
  const pieces = text.match(PIECE);
  const words = pieces.flatMap((piece, at) => (piece.trim() ? [at] : []));

  for (let edits = between(1, 2); edits > 0; edits--) {
    const [at, other] = [pick(words), pick(words)];
    const alike = words.filter((each) => kindOf(pieces[each]) === kindOf(pieces[at]));
    pick([
      () => (pieces[at] = pieces[pick(alike)]),
      () => (pieces[at] = pieces[pick(alike)]),
      () => (pieces[at] = ""),
      () => (pieces[at] = pick(STRANGERS)),
      () => (pieces[at] += ` ${pieces[other]}`),
      () => (pieces[at] += pieces.slice(other, other + below(40)).join("")),
      () => pieces.fill("", at, at + below(40)),
      () => pieces.fill("", at),
    ])();
  }
  return pieces.join("");
}

const SMALL = { threads: 1, maxStates: 200 };

/** Comments would take most of the damage. */
export const sample = (path) => ({
  name: projectPath(path),
  text: readFileSync(projectPath(path), "utf8").replace(/^\s*(\/\/|--).*\n|\/\*[^]*?\*\//gm, ""),
});

const programs = (...paths) => ({
  samples: paths.map((path) => sample(`litmus/${path}`)),
  ask: (input) => reach(input, SMALL),
  askMore: (input) => fence(input, { ...SMALL, write: true }),
});

const models = (...samples) => ({
  samples,
  ask: (input) => verify(input, SMALL),
  askMore: (input) => exportModel(input, { to: "murphi" }),
});

/** The bundled protocol as one file, so that damage can reach all of it. */
const TURNSTILE = { name: "whole.slicc", text: turnstile().replace(/^\s*\/\/.*\n/gm, "") };

export const PARSERS = {
  ".coh": models(
    { name: "lending.coh", text: LENDING },
    sample("models/msi.coh"),
    sample("models/vips-m.coh"),
  ),
  ".m": models(sample("models/mi.m"), sample("models/german.m")),
  ".slicc": {
    samples: [TURNSTILE],
    ask: (input) => verify(input, { ...SMALL, ordered: ["all"] }),
    askMore: (input) => exportInput(input, { to: "murphi" }),
  },
  ".sisd": programs("algorithms/cas.sisd", "algorithms/dekker.sisd"),
  ".rmm": programs("algorithms/testtas.rmm", "algorithms/clh.rmm"),
  "LISA .litmus": programs("shapes/SB+rmws.litmus", "shapes/MP+ss+ll.litmus"),
  "x86 .litmus": programs("shapes/SB+rfis.litmus", "shapes/SB+xchgs.litmus"),
  "C .litmus": programs(
    "shapes/MP+rel+acq.litmus",
    "lock-free/ms-queue.litmus",
    "lock-free/ring-buffer.litmus",
  ),
  ".trace.json": { samples: [sample("litmus/shapes/SB.trace.json")], ask: replay },
  script: {
    samples: [{ text: "0 store a[0] = 1; 1 load a; 1 evict a" }],
    ask: ({ text }) => run({ text: LENDING }, text),
  },
};

/** Gives how many of the mutants were refused. With `isThorough`, those that are read go further. */
export async function tryMutants({ samples, ask, askMore }, numRuns, isThorough = false) {
  let refused = 0;
  const mutants = dice.map((die) => {
    const { name, text } = die.pick(samples);
    return { name, text: mutate(die, text) };
  });
  const property = fc.asyncProperty(mutants, async (input) => {
    const { verdict, errors } = await ask(input);
    expect(["pass", "fail", "invalid", "incomplete"]).toContain(verdict);
    if (verdict !== "invalid") return void (isThorough && (await askMore?.(input)));
    refused++;
    const [{ file, line, column, message }] = errors;
    expect(message).not.toMatch(/^$|\[object|NaN/);
    if (file !== input.name || line === 0) return;
    expect(column).toBeGreaterThan(0);
    expect(column).toBeLessThanOrEqual(input.text.split("\n")[line - 1].length + 1);
  });
  await fc.assert(property, { numRuns, endOnFailure: true });
  return refused;
}
