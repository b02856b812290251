import type { Binder, Block, Expression, Statement, Variable } from "../../core/model.js";
import type { Access } from "./access.js";

/** The ways in which a chip can start. */
export interface Opening {
  readonly binders: readonly Binder[];
  /** The first contents of a block; without one, for a variable that is common to all. */
  memory(block?: Expression): Expression;
  readonly statements: Block;
}

/** Software that decides what the cores issue, where otherwise they would issue anything. */
export interface Driver {
  readonly variables: readonly Variable[];
  /** Whether anything reads `latest`. If not, it is not kept up, which saves states. */
  readonly needsLatest: boolean;
  opening(): Opening;
  offers(self: Expression, operation: string, access: Access): Expression;
  /** A write over the value `old`, which the driver may note, and may make the write depend on. */
  writing(self: Expression, old: Expression, write: Block): Statement[];
  finished(self: Expression, operation: string, result: Expression): Statement[];
}
