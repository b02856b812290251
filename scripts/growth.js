// Shows how reading and compiling grow with a file's size: node scripts/growth.js [MURPHI-MODEL]

import { readFileSync } from "node:fs";
import { reach, verify } from "../dist/index.js";
import { murphiLexicon } from "../dist/murphi/lexicon.js";
import { Source } from "../dist/source/source.js";
import { tokenize } from "../dist/source/tokens.js";

const [path = new URL("../models/german.m", import.meta.url)] = process.argv.slice(2);
const MURPHI = new Source("model.m", readFileSync(path, "latin1"));
/** Words that the parser knows by their place, and the tokenizer takes for names. */
const BUILT_IN = /^(boolean|true|false|undefined|union|ismember|(end)?choose|multiset\w*)$/i;

const many = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join("\n");

function renamedCopy(number) {
  const ends = tokenize(MURPHI, murphiLexicon("cmurphi"))
    .filter(({ kind, text }) => kind === "name" && !BUILT_IN.test(text))
    .map(({ end }) => end);
  return [0, ...ends].map((start, at) => MURPHI.text.slice(start, ends[at])).join(`_${number}`);
}

/** At scale 1, each is at least as long as the longest real file of its kind. */
const FILES = {
  "copies.m": (scale) => many(scale, renamedCopy),
  "rows.coh": (scale) =>
    `protocol p extends "msi"\ncache L1 {\n${many(250 * scale, (at) => `event E${at}\nM on E${at} if acks == 1 { acks = 0 }`)}\n}`,
  "branches.sisd": (scale) =>
    `data x = 0 process P registers $r begin
    ${many(300 * scale, (at) => `L${at}: $r := x; x := 1; cbranch($r = 1) L${at};`)} assert($r = 0) end`,
  "branches.rmm": (scale) =>
    `forbidden E data x = 0 : [0:1] process registers $r = 0 : [0:1] text
    ${many(300 * scale, () => "if $r = 0 then write: x := 1 else read: $r := x;")} E: nop`,
  "rows.litmus": (scale) =>
    `X86 t {} P0 | P1;\n${many(200 * scale, () => "MOV [x],$1 | MOV EAX,[x];")} exists (1:EAX=2)`,
};

async function measure(name, text) {
  const before = process.cpuUsage();
  const ask = /\.(m|coh)$/.test(name) ? verify : reach;
  const { errors } = await ask({ name, text }, { threads: 1, maxStates: 1 });
  if (errors) throw new Error(`${name}:${errors[0].line}: ${errors[0].message}`);
  const { user, system } = process.cpuUsage(before);
  return `${Math.round(text.length / 1000)} kB in ${((user + system) / 1e6).toFixed(2)} s`;
}

for (const [name, make] of Object.entries(FILES)) {
  const times = [];
  for (const scale of [1, 5, 10]) times.push(await measure(name, make(scale)));
  console.log(name.padEnd(14), times.join(", "));
}
