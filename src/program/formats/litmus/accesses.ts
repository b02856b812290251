// The memory accesses of a litmus test. One through a pointer gets a branch for each cell that the
// pointer may aim at, and one that fails.

import { reject } from "../../../source/diagnostic.js";
import { actionsOf, termsOf, type Instruction } from "../../program.js";
import { binary, constant, FALSE, isAddress, logical, partsOf, type Term } from "../../terms.js";
import {
  stepsIn,
  type ProcessTree,
  type Statements,
  type Step,
  type StepWording,
  type TreeStatement,
} from "../../tree.js";
import { aimedBranches, BAD_INDEX, BAD_POINTER } from "../indirect.js";
import type { CField } from "./c-types.js";
import type { CellTable } from "./cells.js";

export interface LitmusAccess {
  readonly thread: number;
  readonly address: Term;
  readonly wording: StepWording;
  /** The member of a structure that it names, if any. It can go to no other cell. */
  readonly field?: CField;
  /** The tests that its indices are within their arrays. */
  readonly bounds?: readonly Term[];
  /** Says whether the access has the variable's size. A variable that has none yet gets this one. */
  claimSize?(variable: number): boolean;
  /** Alternatives, each of which is a chain of edges. */
  make(variable: number): Instruction[][];
}

export class Accesses {
  private readonly indirect = new Map<LitmusAccess, Statements[]>();

  constructor(private readonly table: CellTable) {}

  /** The cell that an access goes to in every run, if there is one. */
  fixedTarget({
    address,
    bounds = [],
  }: Pick<LitmusAccess, "address" | "bounds">): number | undefined {
    const isFixed = address.kind === "constant" && isAddress(address.value) && bounds.length === 0;
    return isFixed ? this.table.cellAt(address.value) : undefined;
  }

  add(access: LitmusAccess): TreeStatement {
    const cell = this.fixedTarget(access);
    if (cell === undefined) {
      const branches: Statements[] = [];
      this.indirect.set(access, branches);
      return { kind: "choice", branches };
    }
    const only = this.stepTo(access, cell);
    const [[first]] = only.ways;
    return first.kind === "trap" ? reject(access.wording.span, first.message) : only;
  }

  resolve(threads: readonly ProcessTree[]): void {
    const { table } = this;
    const escaped = this.indirect.size > 0 ? this.escapedCells(threads) : [];
    for (const [access, branches] of this.indirect) {
      const { address, wording, field, bounds = [] } = access;
      const root = rootOf(address);
      const aims = (root === undefined ? escaped : table.cellsAround(root)).flatMap((cell) => {
        const isHere = isAt(address, table.addressOfCell(cell));
        const isNever = isHere.kind === "constant" && isHere.value === 0n;
        if (isNever || (field && table.fields.get(cell) !== field)) return [];
        const test = bounds.length > 0 ? logical("all", [...bounds, isHere]) : isHere;
        return [{ name: table.cells[cell].name, test, access: this.stepTo(access, cell) }];
      });
      const isIndexed = bounds.length > 0 || hasIndex(address);
      const complaint = isIndexed ? `${BAD_POINTER}, or ${BAD_INDEX}` : BAD_POINTER;
      branches.push(...aimedBranches(aims, wording, root === undefined ? complaint : BAD_INDEX));
    }
  }

  /** An access that is not supported is a trap, since it is an error only if a run gets to it. */
  private stepTo({ thread, wording, claimSize, make }: LitmusAccess, cell: number): Step {
    const { name, owner } = this.table.cells[cell];
    const trap = (message: string): Step => ({
      kind: "step",
      ways: [[{ kind: "trap", message }]],
      wording,
    });
    if (claimSize && !claimSize(cell)) {
      return trap(
        `'${name}' is accessed with different sizes, or with another size than it is declared with, and mixed sizes are not supported`,
      );
    }
    const ways = make(cell);
    const isAtomic = ways.flat().some(({ kind }) => kind === "atomic");
    return owner !== undefined && (owner !== thread || isAtomic)
      ? trap(
          `'${name}' is a local of P${owner}, which cannot be shared or updated atomically; declare it outside the threads`,
        )
      : { kind: "step", ways, wording };
  }

  /** The cells of all the objects whose addresses are ever values. */
  private escapedCells(threads: readonly ProcessTree[]): number[] {
    const { table } = this;
    const accesses = [...this.indirect.keys()];
    const instructions = [
      ...threads.flatMap(({ body }) => stepsIn(body)).flatMap(({ ways }) => ways.flat()),
      ...accesses.flatMap(({ make }) => make(0).flat()),
    ];
    const terms = [
      ...instructions.flatMap(actionsOf).flatMap(termsOf),
      ...accesses.map(({ address }) => address).filter((each) => rootOf(each) === undefined),
    ];
    const constantsIn = (term: Term): bigint[] =>
      term.kind === "constant" ? [term.value] : partsOf(term).flatMap(constantsIn);
    const values = new Set([
      ...terms.flatMap(constantsIn),
      ...table.cells.map(({ initial = 0n }) => initial),
    ]);
    const cells = [...values].filter(isAddress).flatMap((address) => table.cellsAround(address));
    return [...new Set(cells)].sort((a, b) => a - b);
  }
}

const isOffset = (term: Term): term is Term & { kind: "binary"; operator: "offset" } =>
  term.kind === "binary" && term.operator === "offset";

/** The fixed address that an address is reckoned from, if there is one. */
function rootOf(address: Term): bigint | undefined {
  if (isOffset(address)) return rootOf(address.left);
  return address.kind === "constant" && isAddress(address.value) ? address.value : undefined;
}

const hasIndex = (address: Term): boolean =>
  isOffset(address) && (address.right.kind !== "constant" || hasIndex(address.left));

/** The test that a term has a value, solved for its pointer or index where that is simple. */
function isAt(term: Term, value: bigint): Term {
  if (isOffset(term) && term.right.kind === "constant") {
    return isAt(term.left, value - term.right.value);
  }
  if (isOffset(term) && term.left.kind === "constant" && isAddress(term.left.value)) {
    return isAt(term.right, value - term.left.value);
  }
  if (term.kind === "binary" && term.operator === "*" && term.right.kind === "constant") {
    const size = term.right.value;
    if (size !== 0n) return value % size === 0n ? isAt(term.left, value / size) : FALSE;
  }
  return binary("==", term, constant(value));
}
