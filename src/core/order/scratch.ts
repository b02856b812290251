// Dead-variable analysis. A place is scratch for a loop if nothing reads the value that one turn
// leaves there: neither a later turn, nor the code after the loop.

import { isRecursive } from "../effects.js";
import type { Block, Parameter, Routine, Statement, StatementOf } from "../model.js";
import { binderOperands, type Node } from "../walk.js";
import { usesValue, type AccessFinder } from "./accesses.js";
import type { Origins } from "./origins.js";
import { contains, extend, fixedPart, mayMeet, pathKeys, pathOf, type Path } from "./paths.js";
import type { CallSite, Position } from "./positions.js";

/**
 * What some code does with the value that a place has on entry. It is `kept` if no path through the
 * code reads it, but some path reaches the end without overwriting it.
 */
type Fate = "read" | "dead" | "kept";

/** Every path given to it must be free of indices. */
export class ScratchTest {
  private readonly keyOf = pathKeys();
  private readonly deadForCallers = new Map<string, boolean>();

  constructor(
    private readonly finder: AccessFinder,
    private readonly origins: Origins,
    private readonly callSites: ReadonlyMap<Routine, readonly CallSite[]>,
  ) {}

  /** For a loop, the value must also be dead at the start of each turn. */
  isDeadAfter(start: Position, path: Path): boolean {
    const isDeadOnExit = (): boolean => this.isDeadOnExit(path, start.routine);
    const fates = new FateFinder(path, (nodes) => this.mayRead(nodes, path), isDeadOnExit);
    for (let at: Position | undefined = start; at; at = at.outer) {
      const statement = at.block[at.index];
      if (repeats(statement) && fates.inStatement(statement) === "read") return false;
      const fate = fates.inBlock(at.block.slice(at.index + 1));
      if (fate !== "kept") return fate === "dead";
    }
    return isDeadOnExit();
  }

  private isDeadOnExit(path: Path, routine?: Routine): boolean {
    if (path.root.role === "local") return true;
    if (path.root.role !== "reference" || !routine || isRecursive(routine)) return false;
    const key = this.keyOf(path);
    if (!this.deadForCallers.has(key)) {
      const at = routine.parameters.indexOf(path.root as Parameter);
      const isDeadAt = ({ call, position }: CallSite): boolean =>
        position !== undefined &&
        this.isDeadAfter(position, fixedPart(extend(pathOf(call.args[at]), path.steps)));
      this.deadForCallers.set(key, (this.callSites.get(routine) ?? []).every(isDeadAt));
    }
    return this.deadForCallers.get(key) as boolean;
  }

  private mayRead(nodes: readonly Node[], path: Path): boolean {
    const places = this.origins(path);
    return this.finder
      .within(nodes)
      .filter(usesValue)
      .flatMap((read) => this.origins(read.path))
      .some((read) => places.some((place) => mayMeet(read, place)));
  }
}

/** Follows the value of one place through the statements of one rule or routine. */
class FateFinder {
  constructor(
    private readonly path: Path,
    private readonly isReadIn: (nodes: readonly Node[]) => boolean,
    private readonly isDeadOnExit: () => boolean,
  ) {}

  inBlock(block: Block): Fate {
    for (const statement of block) {
      const fate = this.inStatement(statement);
      if (fate !== "kept") return fate;
    }
    return "kept";
  }

  inStatement(statement: Statement): Fate {
    switch (statement.kind) {
      case "if": {
        const { branches, otherwise } = statement;
        const tests = branches.map(({ condition }) => condition);
        return this.inArms(tests, [...branches.map(({ body }) => body), otherwise]);
      }
      case "switch": {
        const { subject, cases, otherwise } = statement;
        const tests = [subject, ...cases.flatMap(({ labels }) => labels)];
        return this.inArms(tests, [...cases.map(({ body }) => body), otherwise]);
      }
      case "while":
        return this.inArms([statement.condition], [statement.body, []]);
      case "bind":
        return this.inBinding(statement);
      case "return":
        return !this.isReadIn([statement]) && this.isDeadOnExit() ? "dead" : "read";
      default: {
        if (this.isReadIn([statement])) return "read";
        const isOverwritten =
          "target" in statement && contains(pathOf(statement.target), this.path);
        return isOverwritten ? "dead" : "kept";
      }
    }
  }

  private inBinding(statement: StatementOf<"bind">): Fate {
    const { binder, body } = statement;
    if (binder.kind === "alias") return this.inArms([{ ...statement, body: [] }], [body]);
    return this.inArms(binderOperands(binder), [body, []]);
  }

  private inArms(tests: readonly Node[], arms: readonly Block[]): Fate {
    if (this.isReadIn(tests)) return "read";
    const fates = arms.map((arm) => this.inBlock(arm));
    return fates.includes("read") ? "read" : fates.includes("kept") ? "kept" : "dead";
  }
}

const repeats = (statement: Statement): boolean =>
  statement.kind === "while" || (statement.kind === "bind" && statement.binder.kind !== "alias");
