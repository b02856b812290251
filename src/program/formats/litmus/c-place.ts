// A location as one C access sees it, which may be through another type than its own.

import { reject } from "../../../source/diagnostic.js";
import type { Name, Span } from "../../../source/source.js";
import { strengthened } from "../../fences.js";
import { assign, type Action, type Instruction } from "../../program.js";
import { binary, cellTerm, constant, FALSE, isAddress, variableAt } from "../../terms.js";
import { wordingOf, type Emitter } from "./c-emitter.js";
import type { CExpression } from "./c-syntax.js";
import { fieldOf } from "./c-type-syntax.js";
import {
  boundsOf,
  convert,
  converted,
  isAggregate,
  isMixedSize,
  pointeeOf,
  pointerTo,
  UNTYPED,
  type CType,
  type CValue,
} from "./c-types.js";
import { load, store } from "./orders.js";

/** The actions on one of the cells that an address can lead to. */
export interface PlaceActions {
  /** Leaves a value of the access's type in the register. */
  load(register: number): Action[];
  store(value: CValue): Action;
}

/** The expression that makes an access, and the text that the access is worded as. */
export type Origin = Pick<CExpression, "span" | "site" | "marks">;

/** The register that a load may use, and the assignment that the load is then worded as. */
export interface Destination {
  readonly register: number;
  readonly span: Span;
}

export class CPlace {
  readonly type: CType;

  constructor(
    private readonly emitter: Emitter,
    readonly pointer: CValue,
  ) {
    this.type = pointeeOf(pointer.type);
  }

  member(name: Name): CPlace {
    const { type, pointer } = this;
    if (type.kind !== "struct") {
      reject(name, `'${name.text}' is taken from something that is not a defined structure`);
    }
    const field = fieldOf(type, name);
    return new CPlace(this.emitter, {
      term:
        field.offset === 0 ? pointer.term : binary("offset", pointer.term, constant(field.offset)),
      type: pointerTo(field.type),
      field,
      bounds: boundsOf(pointer),
    });
  }

  mayBeLocal(): boolean {
    const cell = this.fixedCell();
    return cell === undefined || this.emitter.test.cells[cell].owner !== undefined;
  }

  /** What a register holds after a load from here. */
  valueIn(register: number): CValue {
    return { term: cellTerm(register), type: this.type };
  }

  /** An array stands for its first element's address, and a local is read with no step. */
  read(origin: Origin, into?: Destination): CValue {
    const {
      emitter,
      emitter: { test },
      type,
    } = this;
    if (type.kind === "array") return this.firstElement(type);
    const cell = this.fixedCell();
    const own =
      cell !== undefined && test.cells[cell].owner === emitter.thread && test.types.get(cell);
    if (own && !isAggregate(type) && !isMixedSize(type, own)) {
      return converted({ term: cellTerm(cell), type: own }, type);
    }
    const register = into?.register ?? emitter.temporary(origin.span);
    this.access({ ...origin, span: into?.span ?? origin.span }, ({ load }) => [load(register)]);
    return this.valueIn(register);
  }

  /** `make` gives alternatives, each of which is a chain of edges. */
  access(
    { span, site, marks = [] }: Origin,
    make: (target: PlaceActions) => Instruction[][],
  ): void {
    const {
      emitter,
      emitter: { test, thread },
      type,
    } = this;
    if (emitter.isDry) return;
    if (isAggregate(type)) {
      reject(
        span,
        "a whole array or structure cannot be copied; use its parts, or a pointer to it",
      );
    }
    const marked = (instruction: Instruction): Instruction =>
      marks.reduce((sofar, mark) => {
        const stronger = strengthened(sofar, mark.text as "syncwr" | "syncrd");
        if (stronger) emitter.usedMarks.add(mark);
        return stronger ?? sofar;
      }, instruction);
    if (marks.length > 0) {
      make(this.target(0, type, false))
        .flat()
        .forEach(marked);
    }
    const { term: address, field } = this.pointer;
    const statement = test.accesses.add({
      thread,
      address,
      field,
      bounds: boundsOf(this.pointer),
      wording: { ...wordingOf(span), ...(site === undefined ? { isFixed: true } : { site }) },
      claimSize: (cell) => !isMixedSize(type, test.declareType(cell, type)),
      make: (cell) =>
        make(
          this.target(cell, test.types.get(cell) ?? UNTYPED, test.cells[cell]?.owner !== undefined),
        ).map((chain) => chain.map(marked)),
    });
    emitter.add(span, statement);
  }

  private fixedCell(): number | undefined {
    const { emitter, pointer } = this;
    return emitter.test.accesses.fixedTarget({ address: pointer.term, bounds: boundsOf(pointer) });
  }

  /** An index that leaves a whole object leads to no cell, so only an inner array needs tests. */
  private firstElement(array: CType & { kind: "array" }): CValue {
    const {
      pointer,
      pointer: { term, field },
    } = this;
    const isWhole =
      term.kind === "constant" &&
      isAddress(term.value) &&
      this.emitter.test.aggregates.get(variableAt(term.value))?.type === array;
    const element = isWhole ? undefined : { length: array.length, index: FALSE };
    return { term, type: pointerTo(array.of), field, element, bounds: boundsOf(pointer) };
  }

  private target(cell: number, own: CType, isLocal: boolean): PlaceActions {
    return {
      load: (register) => {
        const term = cellTerm(isLocal ? cell : register);
        const value = convert({ term, type: own }, this.type);
        if (isLocal) return [assign({ register, value })];
        return [load(cell, register), ...(value === term ? [] : [assign({ register, value })])];
      },
      store: (given) => {
        const value = convert(converted(given, this.type), own);
        return isLocal ? assign({ register: cell, value }) : store(cell, value);
      },
    };
  }
}
