// A shared location as one C access sees it, which may be through another type than its own.

import type { Span } from "../../../source/source.js";
import { assign, type Action, type Instruction } from "../../program.js";
import { cellTerm, type Term } from "../../terms.js";
import type { Emitter } from "./c-emitter.js";
import {
  convert,
  converted,
  isMixedSize,
  pointeeOf,
  UNTYPED,
  type CType,
  type CValue,
} from "./c-types.js";
import { load, store } from "./orders.js";

/** The actions on one of the variables that an address can lead to. */
export interface PlaceActions {
  /** Leaves a value of the access's type in the register. */
  load(register: number): Action[];
  store(value: CValue): Action;
}

export class CPlace {
  readonly type: CType;
  private readonly address: Term;

  constructor(
    private readonly emitter: Emitter,
    readonly pointer: CValue,
  ) {
    this.type = pointeeOf(pointer.type);
    this.address = pointer.term;
  }

  /** What a register holds after a load from here. */
  valueIn(register: number): CValue {
    return { term: cellTerm(register), type: this.type };
  }

  /** `make` gives alternatives, each of which is a chain of edges. */
  access(span: Span, make: (target: PlaceActions) => Instruction[][]): void {
    const { test } = this.emitter;
    this.emitter.access(span, {
      address: this.address,
      claimSize: (variable) => !isMixedSize(this.type, test.declareType(variable, this.type)),
      make: (variable) => make(this.target(variable, test.types.get(variable) ?? UNTYPED)),
    });
  }

  private target(variable: number, own: CType): PlaceActions {
    return {
      load: (register) => {
        const term = cellTerm(register);
        const value = convert({ term, type: own }, this.type);
        return [load(variable, register), ...(value === term ? [] : [assign({ register, value })])];
      },
      store: (value) => store(variable, convert(converted(value, this.type), own)),
    };
  }
}
