// Times Fenceline's whole process beside the peers' verifiers, which are compiled beforehand.

import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { program } from "commander";
import { buildCMurphi, buildRumur, isInstalled, runPeer, withConstants } from "./bench/peers.js";

const fromRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const fromUser = (path) => resolve(process.env.INIT_CWD ?? ".", path);

const OWN_CASES = [
  { file: "german.m", define: { NODES: 4 }, symmetry: "off" },
  { file: "german.m", define: { NODES: 6 }, symmetry: "exact" },
  { file: "mi.m", define: { CACHES: 7 }, symmetry: "off" },
  { file: "lost-invalidation.m", define: { CACHES: 12, FIXED: true }, symmetry: "off" },
].map((each) => ({ ...each, file: fromRoot(`models/${each.file}`) }));

const options = program
  .name("npm run bench --")
  .argument("[models...]", "Murphi files; by default the bundled ones")
  .option(
    "-D <name=value>",
    "replace a constant in the given models",
    (text, all) => [...all, text],
    [],
  )
  .option("--symmetry <mode>", "for the given models: exact or off", "off")
  .option("--cmurphi <path>", "CMurphi's compiler, src/mu in its folder")
  .option("--threads <count>", "for Fenceline and Rumur", Number, availableParallelism())
  .option("--runs <count>", "the median of this many is taken", Number, 3)
  .parse()
  .opts();

function timed(run) {
  const runs = Array.from({ length: options.runs }, () => {
    const began = performance.now();
    return { ...run(), seconds: (performance.now() - began) / 1000 };
  });
  return runs.sort((a, b) => a.seconds - b.seconds)[runs.length >> 1];
}

const assignments = (define) => Object.entries(define).map((pair) => pair.join("="));

function runFenceline({ file, define, symmetry }) {
  const flags = [...assignments(define).map((text) => `-D${text}`), "--symmetry", symmetry];
  const args = [fromRoot("dist/cli/main.js"), "verify", file, ...flags, "--json"];
  const { stdout } = spawnSync(process.execPath, [...args, "--threads", String(options.threads)]);
  const result = JSON.parse(stdout);
  if (result.errors) throw new Error(`${file}: ${result.errors[0].message}`);
  return result;
}

function comparison(command, ours, isReduced) {
  if (!command) return "cannot read it";
  const peer = timed(() => runPeer(command));
  const ratio = `${peer.seconds.toFixed(2)} s, ${(peer.seconds / ours.seconds).toFixed(1)}x`;
  // With symmetry the peers run their faster heuristics, whose counts are upper bounds.
  const countsAgree = isReduced ? peer.states >= ours.states : peer.states === ours.states;
  if (peer.verdict === ours.verdict && (countsAgree || ours.verdict !== "pass")) return ratio;
  process.exitCode = 1;
  return `DISAGREES: ${peer.verdict}, ${peer.states} states`;
}

function measure(each, folder) {
  const ours = timed(() => runFenceline(each));
  const text = withConstants(readFileSync(each.file, "latin1"), each.define);
  const isReduced = each.symmetry !== "off";
  const row = {
    model: [basename(each.file), ...assignments(each.define)].join(" "),
    symmetry: each.symmetry,
    states: ours.states,
    Fenceline: `${ours.seconds.toFixed(2)} s`,
    Rumur: "not installed",
  };
  if (isInstalled("rumur")) {
    const settings = { symmetry: isReduced ? "heuristic" : "off", threads: options.threads };
    row.Rumur = comparison(buildRumur(folder, text, settings), ours, isReduced);
  }
  if (options.cmurphi) {
    // CMurphi's table cannot grow, and its heuristic can find several times as many states.
    const megabytes = Math.ceil(16 + (ours.resources.memory / 2 ** 20) * (isReduced ? 16 : 6));
    const settings = { mu: fromUser(options.cmurphi), isReduced, megabytes };
    row.CMurphi = comparison(buildCMurphi(folder, text, settings), ours, isReduced);
  }
  return row;
}

const define = Object.fromEntries(options.D.map((text) => text.split("=")));
const given = program.args.map((file) => ({
  file: fromUser(file),
  define,
  symmetry: options.symmetry,
}));
const folder = mkdtempSync(join(tmpdir(), "fenceline-bench-"));
try {
  console.table((given.length > 0 ? given : OWN_CASES).map((each) => measure(each, folder)));
} finally {
  rmSync(folder, { recursive: true });
}
