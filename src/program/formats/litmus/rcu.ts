// RCU's grace periods, by extended quiescent states. A reader must be online in a critical section,
// and outside one it may go online or offline, with a full fence, wherever it likes. An updater waits
// until each reader has been offline. So `rcu_read_lock` and `rcu_read_unlock` order nothing by
// themselves, and a grace period gives the barriers that the Linux kernel promises.

import {
  assign,
  assume,
  variablesOf,
  type Action,
  type Instruction,
  type LocalAction,
  type Wording,
} from "../../program.js";
import { binary, cellTerm, constant, FALSE, logical, not, TRUE, type Term } from "../../terms.js";
import {
  goTo,
  labelled,
  step,
  type Label,
  type ProcessTree,
  type Statements,
  type Step,
  type TreeStatement,
} from "../../tree.js";
import type { CellTable } from "./cells.js";
import { barrier, load, store } from "./orders.js";

export type RcuOperation = "lock" | "unlock" | "synchronize";

const FENCE = barrier("fence");

/**
 * Each reader has a set of requests, with a bit for each updater that waits for it. An offline
 * reader's set has this value, which a request leaves as it is.
 */
const OFFLINE = -1n;

export class Rcu {
  /** By thread, its first `rcu_read_lock`. */
  private readonly readers = new Map<number, Wording>();
  private readonly locks = new Set<TreeStatement>();
  private readonly periods: { thread: number; wording: Wording; steps: TreeStatement[] }[] = [];

  constructor(private readonly table: CellTable) {}

  add(operation: RcuOperation, thread: number, wording: Wording): TreeStatement {
    if (operation === "synchronize") {
      const steps = [step(wording, FENCE)];
      this.periods.push({ thread, wording, steps });
      return { kind: "choice", branches: [steps] };
    }
    const register = this.depthOf(thread, wording);
    const value = binary(operation === "lock" ? "+" : "-", cellTerm(register), TRUE);
    const statement = step(wording, assign({ register, value }));
    if (operation === "lock") this.locks.add(statement);
    if (operation === "lock" && !this.readers.has(thread)) this.readers.set(thread, wording);
    return statement;
  }

  resolve(threads: readonly ProcessTree[]): ProcessTree[] {
    const updaters = [...new Set(this.periods.map(({ thread }) => thread))];
    for (const { thread, wording, steps } of this.periods) {
      const bit = constant(1n << BigInt(updaters.indexOf(thread)));
      steps.push(...this.gracePeriod(thread, bit, wording));
    }
    return threads.map((tree, thread) => {
      const isAsked = this.readers.has(thread) && updaters.some((updater) => updater !== thread);
      return isAsked ? { ...tree, body: this.reader(thread, tree.body) } : tree;
    });
  }

  /** One within a critical section never ends. */
  private gracePeriod(thread: number, bit: Term, wording: Wording): Step[] {
    const saying = (outcome: string, instruction: Instruction): Step =>
      step({ ...wording, outcome }, instruction);
    const own = this.readers.has(thread)
      ? [saying("is in no critical section", this.isOutside(thread, wording))]
      : [];
    const others = [...this.readers.keys()].filter((reader) => reader !== thread);
    if (others.length === 0) return own;
    const ask = (requests: Term, variable: number): Action =>
      store(variable, binary("|", requests, bit));
    const wait = (requests: Term): Action =>
      assume(
        logical("any", [
          binary("==", requests, constant(OFFLINE)),
          binary("==", binary("&", requests, bit), FALSE),
        ]),
      );
    return [
      ...own,
      saying("starts to wait", this.onRequests(thread, others, wording, ask)),
      saying("has waited for the readers", this.onRequests(thread, others, wording, wait)),
      saying("ends", FENCE),
    ];
  }

  private reader(thread: number, body: Statements): Statements {
    const wording = {
      ...(this.readers.get(thread) as Wording),
      text: "the reader is online at its end",
    };
    const [test, then] = [this.isOnline(thread, wording), [this.goes("offline", thread, wording)]];
    return [
      ...this.switching(thread, body, new Set()),
      { kind: "if", test, wording, then, otherwise: [] },
    ];
  }

  /**
   * Lets the reader switch before each step whose timing matters: an access, a lock, and whatever may
   * block or loop for ever. `passed` are the labels so far, to which a jump goes backwards.
   */
  private switching(thread: number, body: Statements, passed: Set<Label>): Statements {
    const inside = (part: Statements): Statements => this.switching(thread, part, passed);
    return body.flatMap((statement): Statements => {
      switch (statement.kind) {
        case "if":
          return [
            { ...statement, then: inside(statement.then), otherwise: inside(statement.otherwise) },
          ];
        case "choice":
          return [{ ...statement, branches: statement.branches.map(inside) }];
        case "label":
          passed.add(statement.label);
          return [statement];
        case "goto": {
          if (!passed.has(statement.label)) return [statement];
          const { span } = this.readers.get(thread) as Wording;
          return [...this.afterSwitches(thread, step({ span, text: "nop" })), statement];
        }
        case "step":
          return this.locks.has(statement) || mayWait(statement)
            ? this.afterSwitches(thread, statement)
            : [statement];
        default:
          return [statement];
      }
    });
  }

  /** A lock that finds the reader offline takes it online. */
  private afterSwitches(thread: number, next: Step): Statements {
    const [again, { wording }] = [Symbol("again"), next];
    const isOnline = this.isOnline(thread, wording);
    const mayLeave = logical("all", [isOnline, this.isOutside(thread, wording).guard]);
    const online = this.goes("online", thread, wording, not(isOnline));
    const onward = this.locks.has(next)
      ? [[step(wording, { ...(next.ways[0][0] as LocalAction), guard: isOnline })], [online, next]]
      : [[next], [online, goTo(again)]];
    const offline = [this.goes("offline", thread, wording, mayLeave), goTo(again)];
    return [labelled(again), { kind: "choice", branches: [...onward, offline] }];
  }

  /** The fence lies on the online side of the switch. */
  private goes(where: "online" | "offline", thread: number, { span }: Wording, guard = TRUE): Step {
    const wording = { span, text: `going ${where} for RCU` };
    const register = this.table.temporary(thread, "online", span);
    const note = { ...assign({ register, value: where === "online" ? TRUE : FALSE }), guard };
    return where === "online"
      ? step(wording, note, this.setRequests(thread, wording, 0n), FENCE)
      : step(wording, note, FENCE, this.setRequests(thread, wording, OFFLINE));
  }

  private isOnline(thread: number, { span }: Wording): Term {
    return cellTerm(this.table.temporary(thread, "online", span));
  }

  private setRequests(thread: number, wording: Wording, value: bigint): Instruction {
    return this.onRequests(thread, [thread], wording, (_, variable) =>
      store(variable, constant(value)),
    );
  }

  /** One atomic step of `thread` on the requests to these readers. */
  private onRequests(
    thread: number,
    readers: readonly number[],
    { span }: Wording,
    act: (requests: Term, variable: number) => Action,
  ): Instruction {
    const { table } = this;
    const register = table.temporary(thread, "requests", span);
    const actions = readers.flatMap((reader) => {
      const variable = table.temporary(undefined, `rcu:P${reader}`, span);
      table.cells[variable].initial = OFFLINE;
      return [load(variable, register), act(cellTerm(register), variable)];
    });
    return { kind: "atomic", mode: "sync", actions };
  }

  private depthOf(thread: number, { span }: Wording): number {
    return this.table.temporary(thread, "depth", span);
  }

  private isOutside(thread: number, wording: Wording): LocalAction {
    return assume(binary("<=", cellTerm(this.depthOf(thread, wording)), FALSE));
  }
}

/** A test with an outcome is one of several, of which one always passes. */
const mayWait = ({ ways, wording }: Step): boolean =>
  ways
    .flat()
    .some(
      (each) =>
        variablesOf(each).length > 0 ||
        (each.kind === "local" && each.guard !== TRUE && !wording.outcome),
    );
