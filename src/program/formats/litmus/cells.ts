// The cells of a litmus test. Whatever is named exists, and starts at 0.

import { reject } from "../../../source/diagnostic.js";
import type { Name, Span } from "../../../source/source.js";
import type { ProgramCell } from "../../program.js";
import { addressOf, variableAt } from "../../terms.js";
import { INT, isMixedSize, isAggregate, scalarsOf, type CField, type CType } from "./c-types.js";

type Draft = { -readonly [Key in keyof ProgramCell]: ProgramCell[Key] };

export class CellTable {
  readonly cells: Draft[] = [];
  /** The types that the initial state declares, or in C the first parameter or access. */
  readonly types = new Map<number, CType>();
  /** The registers that serve C locals of several types, in different blocks. */
  readonly retyped = new Set<number>();
  /** For x86: the sizes of the accesses to variables, and the largest of those to registers. */
  readonly sizes = new Map<number, number>();
  /** The start values of the registers that are named without a thread. */
  readonly symbolic = new Map<string, bigint>();
  /** The types that C code gives to locations, which the initial state may name before it. */
  readonly implied = new Map<string, CType>();
  /** The locations that the initial state declares with another size than the code gives them. */
  readonly resized: Name[] = [];
  /** Arrays and structures, by their first cells. */
  readonly aggregates = new Map<number, { type: CType; cells: readonly number[] }>();
  /** For a cell in a structure, the innermost member that it is or lies in. */
  readonly fields = new Map<number, CField>();
  private readonly names = new Map<string, number>();

  /** Of an array or a structure, gives the first cell. */
  variable(name: Name, type = this.implied.get(name.text)): number {
    return this.object({ name: name.text, span: name }, type);
  }

  existing(name: string, owner?: number): number | undefined {
    return this.names.get(`${owner} ${name}`);
  }

  address(name: Name): bigint {
    return addressOf(this.variable(name));
  }

  register(owner: number, name: string, span: Span): number {
    return this.object({ name, span, owner, initial: this.symbolic.get(name) });
  }

  temporary(owner: number | undefined, name: string, span: Span): number {
    return this.object({ name: `(${name})`, span, owner, isTemporary: true });
  }

  /** Gives the cell's type, which is this one unless it has one already. */
  declareType(cell: number, type: CType): CType {
    if (type.kind !== "untyped" && !this.types.has(cell)) this.types.set(cell, type);
    return this.types.get(cell) ?? type;
  }

  /** Tests often write `int` in the initial state and `long` in the code, or the other way round. */
  declareInitialType(name: Name, cell: number, type: CType): void {
    const implied = this.implied.get(name.text) ?? type;
    const isWord = (each: CType): boolean => each.kind === "integer" && each.bits >= INT.bits;
    const differs = isWord(type) && isWord(implied) && isMixedSize(type, implied);
    if (differs) this.resized.push(name);
    this.declareType(cell, differs ? implied : type);
  }

  /** The cells of the object that an address comes from. */
  cellsAround(address: bigint): readonly number[] {
    return this.aggregates.get(variableAt(address))?.cells ?? [variableAt(address)];
  }

  addressOfCell(cell: number): bigint {
    return this.cells[cell].address ?? addressOf(cell);
  }

  cellAt(address: bigint): number | undefined {
    return this.cellsAround(address).find((cell) => this.addressOfCell(cell) === address);
  }

  /** An array or a structure gets a cell for each of its scalars. */
  object(draft: Draft, type?: CType): number {
    const { cells } = this;
    const known = this.existing(draft.name, draft.owner);
    if (known !== undefined) return known;
    const first = cells.length;
    this.names.set(`${draft.owner} ${draft.name}`, first);
    if (!type || !isAggregate(type)) {
      return cells.push({ ...draft, initial: draft.initial ?? 0n }) - 1;
    }
    const members = scalarsOf(type).map(({ path, shortPath, offset, type: own, field }) => {
      const address = addressOf(first) + BigInt(offset);
      const [name, addressName] = [path, shortPath].map((each) => draft.name + each);
      const cell = cells.push({ ...draft, name, address, addressName, initial: 0n }) - 1;
      this.declareType(cell, own);
      if (field) this.fields.set(cell, field);
      return cell;
    });
    this.aggregates.set(first, { type, cells: members });
    return first;
  }

  /** Refuses a declaration that gives an object other cells than it has. */
  checkShape(name: Name, first: number, type: CType): void {
    const own = this.aggregates.get(first)?.type;
    if (!own && !isAggregate(type)) return;
    const shapeOf = (each: CType): string =>
      JSON.stringify(
        scalarsOf(each).map(({ path, type }) => [
          path,
          type.kind === "integer" && { ...type, isAtomic: undefined },
        ]),
      );
    if (!own || shapeOf(own) !== shapeOf(type)) {
      reject(name, `'${name.text}' has been declared or used before, with another type`);
    }
  }
}
