import { spawn } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { isInstalled } from "../../scripts/bench/peers.js";
import { BIN } from "./cli.js";
import { scratchFolder } from "./folder.js";
import { projectPath } from "./models.js";

/** Every point of a cube is reachable: 10^digits states, in 9 * digits + 1 levels. */
export const cube = (digits, rest = "") => `type I: 1..${digits}; var a: array [I] of 0..9;
  startstate clear a end; ruleset i: I do rule "step" a[i] := (a[i] + 1) % 10 end end; ${rest}`;

/** The same cube, where each digit also fills ten words of its own. */
export const wide = (digits, rest = "") =>
  `var copies: array [1..${digits}] of array [1..10] of 0..9999999999; ${cube(digits, rest)}`
    .replace("clear a", "clear a; clear copies")
    .replace("% 10", "% 10; for k: 1..10 do copies[i][k] := a[i] end");

/** The same cube, with so many words that each tell all states apart. Its states share no parts. */
export function noisy(digits, words) {
  const fill = `noise[1] := 0; for k: I do noise[1] := 10 * noise[1] + a[k] end;
    for k: 2..${words} do noise[k] := noise[1] end`;
  return `var noise: array [1..${words}] of 0..9999999999; ${cube(digits)}`
    .replace("clear a", `clear a; ${fill}`)
    .replace("% 10", `% 10; ${fill}`);
}

/** What only the first levels see: a run that forgot them would miss the cover or the goal. */
export const EARLY = `cover "early" a[1] = 1 & forall i: I do i = 1 | a[i] = 0 end;
  liveness "home" forall i: I do a[i] = 0 end;`;

/** Far from the start, the first digit can no longer return to 0. */
export const trap = (digits) =>
  `${cube(digits).replace('"step"', '"step" a[1] + a[2] + a[3] < 26 ==>')}
  rule a[${digits}] := 9 - a[${digits}] end; liveness a[1] = 0`;

export const broken = (digits) => cube(digits, "invariant a[1] * a[2] * a[3] + a[4] < 600");

export function modelFile(text) {
  const path = join(scratchFolder(), "model.m");
  writeFileSync(path, text);
  return path;
}

/** A result without what depends on how it was reached. */
export const essence = (result) => ({
  ...result,
  resources: undefined,
  checkpoint: undefined,
  ranks: undefined,
  missProbability: undefined,
});

export function needMpi({ skip }) {
  if (!process.env.CI && !isInstalled("mpirun")) skip("needs Open MPI's mpirun");
}

/** On this machine alone, over shared memory or else over loopback. */
export const mpirun = (transport = "vader") => [
  ...["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none"],
  ...["--mca", "pml", "ob1", "--mca", "btl", `self,${transport}`],
  ...["--mca", "btl_tcp_if_include", "127.0.0.1/8", "--mca", "oob_tcp_if_include", "127.0.0.1/8"],
  ...["--mca", "mpi_yield_when_idle", "1"],
];

export const verifying = (...args) => [process.execPath, BIN, "verify", ...args, "--json"];

export const onRanks = (ranks, ...args) => [
  ...mpirun(),
  ...["-n", String(ranks), ...verifying(...args, "--mpi")],
];

/** `ended` gives the status and the output, of which `result` must be one JSON object. */
export function start([command, ...args], env = {}) {
  const child = spawn(command, args, { cwd: projectPath(""), env: { ...process.env, ...env } });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (text) => (output[name] += text));
  const ended = new Promise((resolve, reject) =>
    child.on("error", reject).on("close", (status) =>
      resolve({
        status,
        ...output,
        get result() {
          return JSON.parse(output.stdout);
        },
      }),
    ),
  );
  onTestFinished(() => void child.kill());
  return { child, ended };
}

export const run = (command, env) => start(command, env).ended;

export function savedDepth(folder) {
  const path = join(folder, "checkpoint.json");
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")).content.depth : -1;
}

/** Waits until the run has saved that level, or has ended. */
export async function untilSaved({ child }, folder, depth) {
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  while (isRunning() && savedDepth(folder) < depth) await sleep(2);
}

/** The process that holds a rank's lock. */
export const pidOfRank = (folder, rank) =>
  Number(
    readdirSync(folder)
      .find((name) => name.startsWith(`lock-${rank}-`))
      .split("-")[2],
  );

/** The command, unable to make a file larger than that many blocks of 512 bytes. */
export const withSmallDisk = (blocks, command) => [
  ...["sh", "-c", `ulimit -f ${blocks} && exec "$@"`, "sh"],
  ...command,
];
