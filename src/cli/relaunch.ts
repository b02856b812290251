// Runs the command in a second Node, with a flag that can only be given when Node starts.

import { spawn } from "node:child_process";
import { fstatSync } from "node:fs";

const FORWARDED = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;
const PARENT_CHECK_MILLISECONDS = 500;

/** Open files that the command may need: those named as in `<(...)`, and an MPI launcher's. */
function inheritedFiles(): ("ignore" | number)[] {
  const named = process.argv.map((word) => /\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(word)?.[1]);
  const files = [0, 1, 2, ...[...named, process.env.PMI_FD].map(Number)].filter(isOpen);
  return Array.from({ length: Math.max(...files) + 1 }, (_, file) =>
    files.includes(file) ? file : "ignore",
  );
}

function isOpen(file: number): boolean {
  try {
    return Boolean(fstatSync(file));
  } catch {
    return false;
  }
}

/** Ends as the second process does. Calls `instead` if that cannot be started. */
export function relaunch(flag: string, instead: () => void): void {
  const child = spawn(process.execPath, [flag, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: inheritedFiles(),
    // The C library would otherwise reserve 64 MiB for every thread that allocates.
    env: { MALLOC_ARENA_MAX: "4", ...process.env, FENCELINE_PARENT: String(process.pid) },
  });
  const forward = (signal: NodeJS.Signals): void => void child.kill(signal);
  const stopForwarding = (): void => FORWARDED.forEach((signal) => process.off(signal, forward));
  for (const signal of FORWARDED) process.on(signal, forward);
  child.on("error", () => {
    if (child.pid !== undefined) return;
    stopForwarding();
    instead();
  });
  child.on("exit", (status, signal) => {
    stopForwarding();
    if (signal) process.kill(process.pid, signal);
    else process.exit(status ?? undefined);
  });
}

/** SIGKILL cannot be forwarded, so the second process looks for itself whether the first is gone. */
export function endWithParent(parent: number): void {
  setInterval(() => {
    if (process.ppid !== parent) process.kill(process.pid, "SIGKILL");
  }, PARENT_CHECK_MILLISECONDS).unref();
}
