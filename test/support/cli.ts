import { spawnSync } from "node:child_process";
import { projectPath } from "./models.js";

export const BIN = projectPath("dist/cli/main.cjs");

/** Runs the built command, by default from the project's root. */
export function fenceline(args, { input, env, cwd = projectPath("") } = {}) {
  const options = {
    cwd,
    input,
    encoding: "utf8",
    maxBuffer: 64 << 20,
    env: { PATH: process.env.PATH, ...env },
  };
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], options);
  return { status, stdout, stderr };
}
