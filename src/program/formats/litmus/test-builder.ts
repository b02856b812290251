// A litmus test under construction.

import { reject } from "../../../source/diagnostic.js";
import type { Name, Span } from "../../../source/source.js";
import { MAX_PROCESSES, type Wording } from "../../program.js";
import type { ProcessTree, TreeStatement } from "../../tree.js";
import { Accesses } from "./accesses.js";
import type { Family } from "./c-primitives.js";
import { CellTable } from "./cells.js";
import { Rcu } from "./rcu.js";

export interface LitmusThread extends ProcessTree {
  readonly body: TreeStatement[];
}

export class TestBuilder extends CellTable {
  readonly threads: LitmusThread[] = [];
  readonly accesses = new Accesses(this);
  readonly rcu = new Rcu(this);
  readonly scOnly: Wording[] = [];
  /** Whose primitives a C test uses. */
  readonly families = new Set<Family>();
  /** The locals of C that are assigned with no declaration, by cell. */
  readonly implicitLocals = new Map<number, Name>();
  /** The first LISA tag that only the Linux kernel's tests use. */
  kernelTag?: Span;

  addThread(name: Name): LitmusThread {
    const { length } = this.threads;
    if (name.text.toUpperCase() !== `P${length}`) {
      reject(name, `expected the thread P${length}, found '${name.text}'`);
    }
    if (length === MAX_PROCESSES) reject(name, `there can be ${MAX_PROCESSES} threads at most`);
    this.threads.push({ name: `P${length}`, body: [] });
    return this.threads[length];
  }

  /** Fills in what depends on all the threads: the targets of pointers, and grace periods. */
  finish(): ProcessTree[] {
    this.accesses.resolve(this.threads);
    return this.rcu.resolve(this.threads);
  }
}
