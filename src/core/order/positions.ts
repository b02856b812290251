// Where statements stand in their rule or routine, and where each routine is called.

import type { Block, Model, Routine, Statement } from "../model.js";
import { isCall, stepCode, walkThroughCalls, type Call, type Node } from "../walk.js";

export interface Position {
  readonly block: Block;
  readonly index: number;
  /** The position of the statement that holds the block. */
  readonly outer?: Position;
  /** Absent in a rule. */
  readonly routine?: Routine;
}

export interface CallSite {
  readonly call: Call;
  /** Absent for a call within an expression. */
  readonly position?: Position;
}

export function blocksOf(statement: Statement): Block[] {
  switch (statement.kind) {
    case "if":
      return [...statement.branches.map(({ body }) => body), statement.otherwise];
    case "switch":
      return [...statement.cases.map(({ body }) => body), statement.otherwise];
    case "while":
    case "bind":
      return [statement.body];
    default:
      return [];
  }
}

/** The calls that rules and properties make, directly or through other routines. */
export function findCallSites(model: Model): ReadonlyMap<Routine, readonly CallSite[]> {
  const positions = new Map<Node, Position>();
  const noteCalls = (block: Block, routine?: Routine, outer?: Position): void =>
    block.forEach((statement, index) => {
      const position = { block, index, outer, routine };
      if (statement.kind === "invoke") positions.set(statement, position);
      for (const inner of blocksOf(statement)) noteCalls(inner, routine, position);
    });
  for (const { body } of model.rules) noteCalls(body.statements);

  const sites = new Map<Routine, CallSite[]>();
  walkThroughCalls(stepCode(model), (call) => {
    if (!isCall(call)) return;
    const { routine } = call;
    if (!sites.has(routine)) {
      sites.set(routine, []);
      noteCalls(routine.body.statements, routine);
    }
    sites.get(routine)?.push({ call, position: positions.get(call) });
  });
  return sites;
}
