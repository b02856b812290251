import { spawnSync } from "node:child_process";
import { projectPath } from "./models.js";

export const BIN = projectPath("dist/cli/main.js");

/** Runs the built command from the project's root. */
export function fenceline(args, { input, env } = {}) {
  const options = {
    cwd: projectPath(""),
    input,
    encoding: "utf8",
    env: { PATH: process.env.PATH, ...env },
  };
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], options);
  return { status, stdout, stderr };
}
