// RCU's grace periods, by quiescent states. An updater asks each reader for one, and waits for the
// answers. A reader answers with a full fence, at any point outside its critical sections. So, as in
// the Linux kernel, `rcu_read_lock` and `rcu_read_unlock` order nothing by themselves.

import {
  assign,
  assume,
  variablesOf,
  type Action,
  type Instruction,
  type Wording,
} from "../../program.js";
import { binary, cellTerm, constant, FALSE, logical, TRUE, type Term } from "../../terms.js";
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
import { barrier, load, store, update } from "./orders.js";

export type RcuOperation = "lock" | "unlock" | "synchronize";

const FENCE = barrier("fence");
/** In place of the set of requests, once the reader has ended. A further request leaves it so. */
const ENDED = constant(-1);

export class Rcu {
  /** By thread, its first `rcu_read_lock`. */
  private readonly readers = new Map<number, Wording>();
  private readonly locks = new Set<Step>();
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
      steps.push(
        ...this.gracePeriod(thread, constant(1n << BigInt(updaters.indexOf(thread))), wording),
      );
    }
    return threads.map((tree, thread) => {
      const lock = this.readers.get(thread);
      if (!lock || updaters.every((updater) => updater === thread)) return tree;
      const ending = step(
        { span: lock.span, text: "the end of the RCU reader" },
        FENCE,
        ...this.onRequests(thread, thread, lock, (_, variable) => [store(variable, ENDED)]),
      );
      return { ...tree, body: [...this.answering(thread, tree.body, new Set()), ending] };
    });
  }

  /** Each updater has a bit in each reader's set of requests. One within a critical section hangs. */
  private gracePeriod(thread: number, bit: Term, wording: Wording): Step[] {
    const saying = (outcome: string, chain: Instruction[]): Step =>
      step({ ...wording, outcome }, ...chain);
    const others = [...this.readers.keys()].filter((reader) => reader !== thread);
    const asks = others.map((reader) =>
      saying(
        `asks P${reader}`,
        this.onRequests(thread, reader, wording, (old, x) => [store(x, binary("|", old, bit))]),
      ),
    );
    const isAnswered = (requests: Term): Term =>
      logical("any", [
        binary("==", requests, ENDED),
        binary("==", binary("&", requests, bit), FALSE),
      ]);
    const waits = others.map((reader) =>
      saying(
        `P${reader} has been quiescent`,
        this.onRequests(thread, reader, wording, (requests) => [assume(isAnswered(requests))]),
      ),
    );
    const own = this.readers.has(thread)
      ? [saying("is in no critical section", [this.isOutside(thread, wording)])]
      : [];
    return [...own, ...asks, ...waits, ...(others.length > 0 ? [saying("ends", [FENCE])] : [])];
  }

  /**
   * Lets the reader answer before each step whose timing matters: an access, a lock, and whatever may
   * block or loop for ever. `passed` are the labels so far, to which a jump goes backwards.
   */
  private answering(thread: number, body: Statements, passed: Set<Label>): Statements {
    const inside = (part: Statements): Statements => this.answering(thread, part, passed);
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
          return [...this.afterAnswers(thread, step({ span, text: "nop" })), statement];
        }
        case "step":
          return this.locks.has(statement) || mayWait(statement)
            ? this.afterAnswers(thread, statement)
            : [statement];
        default:
          return [statement];
      }
    });
  }

  /** The fence before the answer is for the updaters' later accesses, and the other for their earlier. */
  private afterAnswers(thread: number, next: Step): Statements {
    const [again, wording] = [
      Symbol("again"),
      { span: next.wording.span, text: "a quiescent state" },
    ];
    const answer = step(
      wording,
      ...this.onRequests(thread, thread, wording, (requests) => [
        this.isOutside(thread, wording),
        assume(binary("!=", requests, FALSE)),
      ]),
      FENCE,
      ...this.onRequests(thread, thread, wording, (_, variable) => [store(variable, FALSE)]),
      FENCE,
    );
    return [labelled(again), { kind: "choice", branches: [[next], [answer, goTo(again)]] }];
  }

  /** An atomic step of `thread` on the set of requests to `reader`. */
  private onRequests(
    thread: number,
    reader: number,
    { span }: Wording,
    actions: (requests: Term, variable: number) => Action[],
  ): Instruction[] {
    const variable = this.table.temporary(undefined, `rcu:P${reader}`, span);
    const register = this.table.temporary(thread, "requests", span);
    return update("relaxed", load(variable, register), ...actions(cellTerm(register), variable));
  }

  private depthOf(thread: number, { span }: Wording): number {
    return this.table.temporary(thread, "depth", span);
  }

  private isOutside(thread: number, wording: Wording): Action {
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
