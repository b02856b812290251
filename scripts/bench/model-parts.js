// The parts of the table that are measured on Murphi models.

import { readFileSync } from "node:fs";
import { answered, stateBytesOf } from "./fenceline.js";
import { Column, megabytes, summaryOf, time, timed, times } from "./figures.js";
import { buildCMurphi, buildRumur, cmurphiStateBytes, runPeer, withConstants } from "./peers.js";

const BYTES_BESIDE_A_STATE = 10;
const FIXED_BYTES = 200e6;
const CMURPHI_SLOTS_PER_STATE = 2;

const verified = (cases, { fenceline }) => [...answered(cases, (each) => fenceline.verify(each))];
const heading = ({ name, symmetry, ours }) => ({ model: name, symmetry, states: ours.states });
const textOf = ({ file, values }) => withConstants(readFileSync(file, "latin1"), values);

/** CMurphi's table cannot grow, so it runs with ever larger ones. Only the last run is timed. */
function runCMurphi(command, { ours }) {
  const bytes = CMURPHI_SLOTS_PER_STATE * ours.states * (cmurphiStateBytes(command) + 8);
  for (let size = 16 + Math.ceil(bytes / 2 ** 20); ; size *= 2) {
    const run = timed(() => runPeer([...command, `-m${size}`]));
    if (!run.isFull) return run;
  }
}

/** Packing states makes CMurphi faster on narrow ones and slower on wide ones, so both are tried. */
function cmurphi(each, bench, { optimise, countsCompile }) {
  const settings = { mu: bench.cmurphi, isReduced: each.symmetry !== "off", optimise };
  const runs = [true, false].flatMap((isPacked) => {
    const { command, seconds } = timed(() => ({
      command: buildCMurphi(bench.folder, textOf(each), { ...settings, isPacked }),
    }));
    if (!command) return [];
    const run = runCMurphi(command, each);
    const setting = isPacked ? "packed" : "unpacked";
    return { ...run, setting, seconds: run.seconds + (countsCompile ? seconds : 0) };
  });
  return runs.sort((a, b) => a.seconds - b.seconds)[0];
}

function rumur(each, { folder, threads }) {
  const symmetry = each.symmetry === "off" ? "off" : "heuristic";
  const command = buildRumur(folder, textOf(each), { symmetry, threads });
  return command && timed(() => runPeer(command));
}

function cellOf(column, { ours, symmetry }, peer) {
  if (!peer?.verdict) return column.unread();
  // With symmetry the peers run their faster heuristics, whose counts are upper bounds.
  const countsAgree = symmetry === "off" ? peer.states === ours.states : peer.states >= ours.states;
  const agrees = peer.verdict === ours.verdict && (countsAgree || ours.verdict !== "pass");
  return column.cell(ours, peer, agrees, `${peer.verdict}, ${peer.states} states`);
}

/** `peers` gives, by title, how to time each on a case. Fenceline runs with each count of threads. */
function beside(peers, cases, bench, counts = [bench.threads]) {
  const label = (count) => (count === 1 ? "1 thread" : `${count} threads`);
  const columns = Object.keys(peers).map((peer) =>
    counts.map((count) => new Column(`${peer} / ${label(count)}`)),
  );
  const rows = verified(cases, bench).map((each) => {
    const ours = counts.map((count) => bench.fenceline.verify(each, count));
    const cells = Object.values(peers).flatMap((measure, peer) => {
      const run = measure(each);
      return columns[peer].map((column, at) => cellOf(column, { ...each, ours: ours[at] }, run));
    });
    const ownTimes = counts.map((count, at) => ({ [label(count)]: time(ours[at]) }));
    return Object.assign(heading(each), ...ownTimes, ...cells);
  });
  return { rows, summary: columns.flat().flatMap((column) => column.summary()) };
}

function search(cases, bench) {
  const peers = {
    ...(bench.rumur && { Rumur: (each) => rumur(each, bench) }),
    ...(bench.cmurphi && { CMurphi: (each) => cmurphi(each, bench, { optimise: true }) }),
  };
  return beside(peers, cases, bench, [...new Set([bench.threads, 1])]);
}

function edit(cases, bench) {
  const fromSource = (optimise) => (each) =>
    cmurphi(each, bench, { optimise, countsCompile: true });
  const peers = { "CMurphi -O3": fromSource(true), "CMurphi -O0": fromSource(false) };
  return beside(bench.cmurphi ? peers : {}, cases, bench);
}

function threads(cases, bench) {
  const ratios = [];
  const rows = verified(cases, bench).map((each) => {
    const alone = bench.fenceline.verify(each, 1);
    ratios.push(alone.seconds / each.ours.seconds);
    const together = { [`with ${bench.threads}`]: time(each.ours), gain: times(ratios.at(-1)) };
    return { ...heading(each), "one thread": time(alone), ...together };
  });
  return { rows, summary: summaryOf("Gain", ratios) };
}

async function memory(cases, bench) {
  const rows = [];
  for (const each of verified(cases, bench)) {
    const { states, peakBytes } = each.ours;
    const packed = await stateBytesOf(each);
    const allowed = states * (packed + BYTES_BESIDE_A_STATE) + FIXED_BYTES;
    const sizes = { peak: megabytes(peakBytes), allowance: megabytes(allowed) };
    rows.push({
      ...heading(each),
      packed: `${packed} B`,
      ...sizes,
      used: times(peakBytes / allowed),
    });
  }
  return { rows };
}

/** Compares each case with the one before it that has the same file and symmetry. */
function growth(cases, bench) {
  const cost = ({ seconds, transitions }) => (1e9 * seconds) / transitions;
  const rows = verified(cases, bench).flatMap(({ name, file, symmetry, ours }, at, all) => {
    const earlier = all
      .slice(0, at)
      .findLast((each) => each.file === file && each.symmetry === symmetry);
    if (!earlier) return [];
    return {
      from: earlier.name,
      to: name,
      states: times(ours.states / earlier.ours.states),
      "a transition": [earlier.ours, ours].map((run) => `${cost(run).toFixed(0)} ns`).join(" to "),
      growth: times(cost(ours) / cost(earlier.ours)),
    };
  });
  return { rows, summary: rows.length > 0 ? [] : ["No model is given twice."] };
}

const part = (measure, title) => ({ title, ending: ".m", measure });

export const PARTS = {
  search: part(search, "Beside the peers' verifiers, compiled beforehand"),
  threads: part(threads, "All the threads against one"),
  memory: part(memory, "Peak memory, against the packed state plus 10 bytes each, plus 200 MB"),
  growth: part(growth, "The time for a transition as a model grows; give it in two sizes"),
  edit: part(edit, "From edit to answer, with CMurphi's compile counted"),
};
