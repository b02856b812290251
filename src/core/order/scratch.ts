// Dead-variable analysis: a place is scratch for a loop if no value that a turn leaves there is read.

import type { Block, Statement, StatementOf } from "../model.js";
import { binderOperands, type Node } from "../walk.js";
import { usesValue, type AccessFinder } from "./accesses.js";
import type { Origins } from "./origins.js";
import { contains, mayMeet, pathOf, type Path } from "./paths.js";

/** Where a statement stands in its rule or routine. */
export interface Position {
  readonly block: Block;
  readonly index: number;
  /** That of the statement which holds the block. */
  readonly outer?: Position;
}

/** `open`: no way through the code reads the value, but some way keeps it. */
type Fate = "read" | "dead" | "open";

export class ScratchTest {
  constructor(
    private readonly finder: AccessFinder,
    private readonly origins: Origins,
    /** It has no index. */
    private readonly path: Path,
  ) {}

  holdsFor(loop: Position): boolean {
    const { role } = this.path.root;
    if (role !== "local" && role !== "state") return false;
    for (let at: Position | undefined = loop; at; at = at.outer) {
      const statement = at.block[at.index];
      if (repeats(statement) && this.fateIn(statement) === "read") return false;
      const fate = this.fateInBlock(at.block.slice(at.index + 1));
      if (fate !== "open") return fate === "dead";
    }
    return role === "local";
  }

  private fateInBlock(block: Block): Fate {
    for (const statement of block) {
      const fate = this.fateIn(statement);
      if (fate !== "open") return fate;
    }
    return "open";
  }

  private fateIn(statement: Statement): Fate {
    switch (statement.kind) {
      case "if": {
        const { branches, otherwise } = statement;
        const tests = branches.map(({ condition }) => condition);
        return this.fateInArms(tests, [...branches.map(({ body }) => body), otherwise]);
      }
      case "switch": {
        const { subject, cases, otherwise } = statement;
        const tests = [subject, ...cases.flatMap(({ labels }) => labels)];
        return this.fateInArms(tests, [...cases.map(({ body }) => body), otherwise]);
      }
      case "while":
        return this.fateInArms([statement.condition], [statement.body, []]);
      case "bind":
        return this.fateInBinding(statement);
      case "return":
        return this.isReadIn([statement]) || this.path.root.role !== "local" ? "read" : "dead";
      default: {
        if (this.isReadIn([statement])) return "read";
        const isOverwritten =
          "target" in statement && contains(pathOf(statement.target), this.path);
        return isOverwritten ? "dead" : "open";
      }
    }
  }

  private fateInBinding(statement: StatementOf<"bind">): Fate {
    const { binder, body } = statement;
    if (binder.kind === "alias") return this.fateInArms([{ ...statement, body: [] }], [body]);
    return this.fateInArms(binderOperands(binder), [body, []]);
  }

  private fateInArms(tests: readonly Node[], arms: readonly Block[]): Fate {
    if (this.isReadIn(tests)) return "read";
    const fates = arms.map((arm) => this.fateInBlock(arm));
    return fates.includes("read") ? "read" : fates.includes("open") ? "open" : "dead";
  }

  private isReadIn(nodes: readonly Node[]): boolean {
    return this.finder
      .within(nodes)
      .filter(usesValue)
      .some(({ path }) => this.origins(path).some((each) => mayMeet(each, this.path)));
  }
}

export const repeats = (statement: Statement): boolean =>
  statement.kind === "while" || (statement.kind === "bind" && statement.binder.kind !== "alias");
