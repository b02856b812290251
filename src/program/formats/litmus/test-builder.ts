// The cells and threads of a litmus test. Whatever is named exists, and starts at 0.

import { reject } from "../../../source/diagnostic.js";
import type { Name, Span } from "../../../source/source.js";
import { GraphBuilder } from "../../graph.js";
import {
  actionsOf,
  assume,
  MAX_PROCESSES,
  termsOf,
  type ProgramCell,
  type Instruction,
  type Wording,
} from "../../program.js";
import {
  addressOf,
  binary,
  constant,
  isAddress,
  logical,
  not,
  partsOf,
  variableAt,
  type Term,
} from "../../terms.js";
import type { CType } from "./c-types.js";

type Draft = { -readonly [Key in keyof ProgramCell]: ProgramCell[Key] };

/** A memory access whose address may be known only when it runs. */
export interface LitmusAccess {
  readonly address: Term;
  readonly wording: Wording;
  /** Says whether the access has the variable's size. A variable that has none yet gets this one. */
  claimSize?(variable: number): boolean;
  /** Alternatives, each of which is a chain of edges. */
  make(variable: number): Instruction[][];
}

export class TestBuilder {
  readonly cells: Draft[] = [];
  readonly threads: GraphBuilder[] = [];
  readonly scOnly: Wording[] = [];
  /** The first LISA tag that only the Linux kernel's tests use. */
  kernelTag?: Span;
  /** The types that the initial state declares, or in C the first parameter or access. */
  readonly types = new Map<number, CType>();
  /** The registers that serve C locals of several types, in different blocks. */
  readonly retyped = new Set<number>();
  /** For x86: the sizes of the accesses to variables, and the largest of those to registers. */
  readonly sizes = new Map<number, number>();
  /** The start values of the registers that are named without a thread. */
  readonly symbolic = new Map<string, bigint>();
  private readonly names = new Map<string, number>();
  private readonly indirect: (LitmusAccess & { graph: GraphBuilder; from: number; to: number })[] =
    [];

  addThread(name: Name): GraphBuilder {
    const { length } = this.threads;
    if (name.text.toUpperCase() !== `P${length}`) {
      reject(name, `expected the thread P${length}, found '${name.text}'`);
    }
    if (length === MAX_PROCESSES) reject(name, `there can be ${MAX_PROCESSES} threads at most`);
    this.threads.push(new GraphBuilder(`P${length}`));
    return this.threads[length];
  }

  variable(name: Name): number {
    return this.cell({ name: name.text, span: name });
  }

  address(name: Name): bigint {
    return addressOf(this.variable(name));
  }

  register(owner: number, name: string, span: Span): number {
    return this.cell({ name, span, owner, initial: this.symbolic.get(name) });
  }

  temporary(owner: number, name: string, span: Span): number {
    return this.cell({ name: `(${name})`, span, owner, isTemporary: true });
  }

  /** Gives the cell's type, which is this one unless it has one already. */
  declareType(cell: number, type: CType): CType {
    if (type.kind !== "untyped" && !this.types.has(cell)) this.types.set(cell, type);
    return this.types.get(cell) ?? type;
  }

  private cell(cell: Draft): number {
    const key = `${cell.owner} ${cell.name}`;
    if (!this.names.has(key)) {
      this.names.set(key, this.cells.push({ ...cell, initial: cell.initial ?? 0n }) - 1);
    }
    return this.names.get(key) as number;
  }

  access(graph: GraphBuilder, from: number, to: number, access: LitmusAccess): void {
    const { address, wording } = access;
    if (address.kind !== "constant" || !isAddress(address.value)) {
      return void this.indirect.push({ ...access, graph, from, to });
    }
    const variable = variableAt(address.value);
    const mismatch = this.sizeMismatch(access, variable);
    if (mismatch) reject(wording.span, mismatch);
    for (const chain of access.make(variable)) graph.chain(from, to, chain, wording);
  }

  private sizeMismatch({ claimSize }: LitmusAccess, variable: number): string | undefined {
    return claimSize && !claimSize(variable)
      ? `'${this.cells[variable].name}' is accessed with different sizes, or with another size than it is declared with, and mixed sizes are not supported`
      : undefined;
  }

  /** Gives each indirect access a branch for every variable whose address is ever a value. */
  resolvePointers(): void {
    const targets = this.indirect.length > 0 ? this.escapedVariables() : [];
    for (const access of this.indirect) {
      const { graph, from, to, address, wording } = access;
      const branch = (test: Term, what: string): number => {
        const node = graph.innerNode();
        graph.edge(from, node, assume(test), { ...wording, outcome: `aims at ${what}` });
        return node;
      };
      const tests = targets.map((variable) => binary("==", address, constant(addressOf(variable))));
      targets.forEach((variable, at) => {
        const node = branch(tests[at], this.cells[variable].name);
        // A target of another size is an error only if a run really aims at it.
        const message = this.sizeMismatch(access, variable);
        const chains: Instruction[][] = message
          ? [[{ kind: "trap", message }]]
          : access.make(variable);
        for (const chain of chains) graph.chain(node, to, chain, wording);
      });
      const message = "this can be reached with an address that is not that of a variable";
      graph.edge(
        branch(not(logical("any", tests)), "nothing"),
        to,
        { kind: "trap", message },
        wording,
      );
    }
  }

  private escapedVariables(): number[] {
    const instructions = [
      ...this.threads.flatMap(({ edges }) => edges.map(({ instruction }) => instruction)),
      ...this.indirect.flatMap(({ make }) => make(0).flat()),
    ];
    const terms = [
      ...instructions.flatMap(actionsOf).flatMap(termsOf),
      ...this.indirect.map(({ address }) => address),
    ];
    const constantsIn = (term: Term): bigint[] =>
      term.kind === "constant" ? [term.value] : partsOf(term).flatMap(constantsIn);
    const values = [
      ...terms.flatMap(constantsIn),
      ...this.cells.map(({ initial = 0n }) => initial),
    ];
    return [...new Set(values.filter(isAddress).map(variableAt))].sort((a, b) => a - b);
  }
}
