// One run at a time. A run first leaves its own mark and then looks for others', so two that start
// together cannot both miss each other. A mark outlives a kill, so it says whose it is.

import { readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { InputError, unplaced } from "../../source/diagnostic.js";

export const LOCK_NAME = /^lock-(\d+)-(\d+)-(\d*)-[a-z0-9]*@(.*)$/;

const TOUCH_MILLISECONDS = 10_000;
/** A process on another machine cannot be asked, so its mark lasts this long after its last touch. */
const STALE_MINUTES = 5;

/** Tells a process from a later one with its number. It is "" if unknown, and undefined if dead. */
function birthOf(pid: number): string | undefined {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, "latin1")
      .replace(/^.*\) /s, "")
      .split(" ");
    return fields[0] === "Z" ? undefined : fields[19];
  } catch {
    try {
      process.kill(pid, 0);
      return "";
    } catch (error) {
      return (error as NodeJS.ErrnoException).code === "EPERM" ? "" : undefined;
    }
  }
}

export class Lock {
  private readonly host = encodeURIComponent(hostname());
  private readonly path: string;
  private readonly timer: NodeJS.Timeout;

  /** Each rank locks its own files, as it may outlive the others. */
  constructor(
    private readonly folder: string,
    rank: number,
  ) {
    const nonce = Math.random().toString(36).slice(2);
    const own = `lock-${rank}-${process.pid}-${birthOf(process.pid)}-${nonce}@${this.host}`;
    this.path = join(folder, own);
    writeFileSync(this.path, "", { flag: "wx" });
    this.timer = setInterval(() => this.touch(), TOUCH_MILLISECONDS).unref();
    try {
      for (const name of readdirSync(folder)) {
        if (name !== own && LOCK_NAME.exec(name)?.[1] === String(rank)) this.clear(name);
      }
    } catch (error) {
      this.release();
      throw error;
    }
  }

  /** Removes the mark of a run that has ended, and refuses to go on beside any other. */
  private clear(name: string): void {
    const [, , pid, birth, host] = LOCK_NAME.exec(name) as RegExpExecArray;
    const path = join(this.folder, name);
    const touched = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (host === this.host) {
      if ([birth, ""].includes(birthOf(Number(pid)) ?? "dead")) {
        this.refuse(`another run is using this folder: process ${pid}`);
      }
    } else if (Date.now() - touched < 60_000 * STALE_MINUTES) {
      this.refuse(
        `another run is using this folder: process ${pid} on ${host}. If it has ended, wait ` +
          `${STALE_MINUTES} minutes or delete the files named lock-*`,
      );
    }
    rmSync(path, { force: true });
  }

  private touch(): boolean {
    try {
      utimesSync(this.path, new Date(), new Date());
      return true;
    } catch (error) {
      return (error as NodeJS.ErrnoException).code !== "ENOENT";
    }
  }

  /** To be called before writing. */
  check(): void {
    if (!this.touch()) this.refuse("this run's lock is gone, so another may be using the folder");
  }

  private refuse(cause: string): never {
    throw new InputError(unplaced(`--checkpoint: ${cause}`, this.folder));
  }

  release(): void {
    clearInterval(this.timer);
    rmSync(this.path, { force: true });
  }
}
