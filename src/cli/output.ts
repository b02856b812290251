import chalk, { Chalk, chalkStderr } from "chalk";
import { launchOf } from "../node/launcher.js";
import { renderDiagnostic } from "../report/diagnostics.js";
import { renderProgress } from "../report/progress.js";
import type { InvalidResult, Progress, Verdict } from "../result/result.js";
import type { Diagnostic } from "../source/diagnostic.js";
import { interruptibly } from "./interrupt.js";

const EXIT_STATUS: Readonly<Record<Verdict, number>> = {
  pass: 0,
  fail: 1,
  invalid: 2,
  incomplete: 3,
};
export const OUR_OWN_FAULT = 4;

const { NO_COLOR, FORCE_COLOR } = process.env;
const isPlain = NO_COLOR || (launchOf()?.fakesTerminal && FORCE_COLOR === undefined);
const noColour = isPlain ? new Chalk({ level: 0 }) : undefined;
export const colour = noColour ?? chalk;
const errorColour = noColour ?? chalkStderr;

type Result =
  | InvalidResult
  | { readonly verdict: Exclude<Verdict, "invalid">; readonly warnings: readonly Diagnostic[] };

/** Prints a command's result and sets the exit status. */
export function finish<R extends Result>(
  result: R,
  json: boolean,
  render: (result: Exclude<R, InvalidResult>) => string,
): void {
  for (const warning of result.warnings) {
    process.stderr.write(renderDiagnostic(warning, "warning", errorColour));
  }
  if (json) process.stdout.write(`${JSON.stringify(result, null, 2)}\n`);
  else if (result.verdict !== "invalid") {
    process.stdout.write(render(result as Exclude<R, InvalidResult>));
  } else {
    for (const error of result.errors) {
      process.stderr.write(renderDiagnostic(error, "error", errorColour));
    }
  }
  process.exitCode = EXIT_STATUS[result.verdict];
}

export interface Watchers {
  readonly signal: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

const CLEAR_LINE = "\r\x1b[K";

/** Runs a search that Ctrl-C ends in good order, with a progress line if a terminal is watching. */
export async function watched<T>(run: (watchers: Watchers) => Promise<T>): Promise<T> {
  const { stderr } = process;
  let isShown = false;
  const show = (progress: Progress): void => {
    stderr.write(CLEAR_LINE + renderProgress(progress).slice(0, (stderr.columns || 80) - 1));
    isShown = true;
  };
  try {
    const isLive = stderr.isTTY && process.env.TERM !== "dumb";
    return await interruptibly((signal) => run({ signal, onProgress: isLive ? show : undefined }));
  } finally {
    if (isShown) stderr.write(CLEAR_LINE);
  }
}
