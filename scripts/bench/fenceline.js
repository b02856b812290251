// Runs the built product as a user would.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fromRoot } from "./cases.js";
import { timed } from "./figures.js";

export const BIN = fromRoot(JSON.parse(readFileSync(fromRoot("package.json"))).bin.fenceline);

function runOnce(args) {
  const { stdout, stderr, output } = spawnSync(
    process.execPath,
    [fromRoot("scripts/bench/report-peak.cjs"), BIN, ...args, "--json"],
    { stdio: ["ignore", "pipe", "pipe", "pipe"], encoding: "utf8", maxBuffer: 2 ** 28 },
  );
  const result = stdout && JSON.parse(stdout);
  if (!result || result.verdict === "error") throw new Error(`${args.join(" ")}: ${stderr}`);
  return { ...result, peakBytes: 1024 * Number(output[3]) };
}

export class Fenceline {
  #known = new Map();

  constructor({ runs, threads }) {
    this.runs = runs;
    this.threads = threads;
  }

  /** The JSON result with `seconds` and `peakBytes`. Parts that ask for the same run share it. */
  run(args, threads = this.threads) {
    const all = [...args, "--threads", String(threads)];
    const key = all.join("\0");
    if (!this.#known.has(key))
      this.#known.set(
        key,
        timed(() => runOnce(all), this.runs),
      );
    return this.#known.get(key);
  }

  verify({ file, assignments, symmetry }, threads) {
    const constants = assignments.map((text) => `-D${text}`);
    return this.run(["verify", file, ...constants, "--symmetry", symmetry], threads);
  }
}

/** The cases that Fenceline answers, each with its result as `ours`. The others are named. */
export function* answered(cases, run) {
  for (const each of cases) {
    const ours = run(each);
    if (ours.verdict === "pass" || ours.verdict === "fail") yield { ...each, ours };
    else console.log(`${each.name} is left out: ${ours.errors?.[0].message ?? ours.verdict}`);
  }
}

/** The size of a model's packed state. No result has it, so the model is compiled here. */
export async function stateBytesOf({ file, values }) {
  await import("../../dist/index.js");
  const { loadModel } = await import("../../dist/commands/inputs/models.js");
  const { murphiSubject } = await import("../../dist/commands/languages/murphi.js");
  const { compileKernel } = await import("../../dist/kernel/compile.js");
  const { model } = murphiSubject(loadModel(file), { define: values, symmetry: "off" });
  return compileKernel(model, { scalarsets: [], deadlock: "off" }).image.map.stateBytes;
}
