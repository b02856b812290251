// Builds the peers' verifiers for a Murphi model, and reads what they print.

import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

export const isInstalled = (command) => !spawnSync(command, ["--version"]).error;

/** The peers have no -D, so the constants are replaced in the text. */
export function withConstants(text, define = {}) {
  return Object.entries(define).reduce((edited, [name, value]) => {
    const declaration = new RegExp(`^(\\s*(?:const\\s+)?${name}\\s*:)(?!=)[^;]*;`, "m");
    if (!declaration.test(edited)) throw new Error(`the model has no constant ${name}`);
    return edited.replace(declaration, `$1 ${value};`);
  }, text);
}

function succeeds(folder, command, ...args) {
  const { status, error } = spawnSync(command, args, { cwd: folder, stdio: "ignore" });
  if (error) throw error;
  return status === 0;
}

/** Gives the command that runs the verifier, or nothing if Rumur does not read the model. */
export function buildRumur(folder, text, { symmetry, threads, optimise = true, flags = [] }) {
  writeFileSync(join(folder, "rumur.m"), text);
  const settings = ["--symmetry-reduction", symmetry, "--threads", String(threads), ...flags];
  const wideAtomics = process.arch === "x64" ? ["-mcx16"] : [];
  const compiler = [
    "-std=c11",
    "-w",
    ...wideAtomics,
    ...(optimise ? ["-O3", "-march=native"] : []),
  ];
  const built =
    succeeds(folder, "rumur", ...settings, "--output", "rumur.c", "rumur.m") &&
    succeeds(folder, "cc", ...compiler, "-o", "rumur", "rumur.c", "-lpthread", "-latomic");
  return built ? [join(folder, "rumur")] : undefined;
}

/**
 * `mu` is CMurphi's compiler, in the `src` folder beside its `include`. Gives nothing if it does not
 * read the model, or cannot pack one of its unions.
 */
export function buildCMurphi(folder, text, { mu, isReduced, isPacked, optimise }) {
  writeFileSync(join(folder, "cmurphi.m"), text);
  const include = join(dirname(mu), "..", "include");
  const compiler = [
    ...(optimise ? ["-O3", "-march=native"] : []),
    "-w",
    "-I",
    include,
    "-o",
    "cmurphi",
    "cmurphi.cpp",
  ];
  const built =
    succeeds(folder, mu, ...(isPacked ? ["-b"] : []), "cmurphi.m") &&
    succeeds(folder, "c++", ...compiler);
  return built ? [join(folder, "cmurphi"), isReduced ? "-sym3" : "-nosym"] : undefined;
}

/** The bytes of a state in CMurphi's verifier, which it prints before it fills a tiny table. */
export function cmurphiStateBytes([command, ...args]) {
  const { stdout } = spawnSync(command, [...args, "-m1"], { encoding: "utf8" });
  return Number(/rounded up to (\d+) bytes/.exec(stdout)[1]);
}

/** Both peers end with the same line of counts. */
export function runPeer([command, ...args]) {
  const { stdout } = spawnSync(command, args, { encoding: "utf8", maxBuffer: 2 ** 28 });
  const [, states, transitions] =
    [...stdout.matchAll(/(\d+) states, (\d+) rules fired/g)].at(-1) ?? [];
  const verdict = stdout.includes("No error found") ? "pass" : "fail";
  const isFull = /hash table full|Too many active states/i.test(stdout);
  return { verdict, states: Number(states), transitions: Number(transitions), isFull };
}
