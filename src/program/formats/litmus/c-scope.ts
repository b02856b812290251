// What the names in one thread, or in one call of a helper, stand for.

import { reject } from "../../../source/diagnostic.js";
import type { Name } from "../../../source/source.js";
import { didYouMean } from "../../../source/suggest.js";
import { addressOf, cellTerm, constant, FALSE, TRUE } from "../../terms.js";
import type { Emitter } from "./c-emitter.js";
import { ORDER_NAMES } from "./c-primitives.js";
import {
  fitsIn,
  intValue,
  isAggregate,
  pointerTo,
  UNTYPED,
  type CType,
  type CValue,
} from "./c-types.js";

export type Meaning =
  /** A scalar local. */
  | { readonly kind: "register"; readonly register: number; readonly value: CValue }
  /** A variable outside the functions, or a local array or structure. */
  | { readonly kind: "object"; readonly pointer: CValue }
  | { readonly kind: "value"; readonly value: CValue };

const CONSTANTS: ReadonlyMap<string, CValue> = new Map([
  ["NULL", { term: FALSE, type: pointerTo(UNTYPED) }],
  ["false", intValue(FALSE)],
  ["true", intValue(TRUE)],
  ...ORDER_NAMES.flatMap((names) =>
    names.map((name, at) => [name, intValue(constant(at))] as const),
  ),
]);

export const pointerToObject = (cell: number, type: CType): CValue => ({
  term: constant(addressOf(cell)),
  type: pointerTo(type),
});

export class CScope {
  /** A thread's parameters, which are addresses, and those of a helper that are constant. */
  readonly values = new Map<string, CValue>();
  private readonly locals = new Map<string, number>();

  constructor(
    private readonly emitter: Emitter,
    private readonly globals: ReadonlyMap<string, CValue>,
    private readonly helper?: string,
  ) {
    // The initial state can give a thread locals that it does not declare.
    emitter.test.cells.forEach(
      ({ name, owner }, cell) => !helper && owner === emitter.thread && this.locals.set(name, cell),
    );
  }

  /** Locals of one name in different blocks share a register, which has the latest one's type. */
  declare(name: Name, type?: CType): number {
    const {
      helper,
      emitter: { test, thread },
    } = this;
    if (this.values.has(name.text) && !helper) {
      reject(name, `'${name.text}' is a shared location; write '*${name.text}' for its value`);
    }
    if (this.values.has(name.text)) reject(name, `'${name.text}' is declared twice`);
    const own = helper
      ? { name: `${helper}:${name.text}`, isTransient: true }
      : { name: name.text };
    const cell = test.object({ ...own, span: name, owner: thread }, type);
    this.locals.set(name.text, cell);
    if (type) test.checkShape(name, cell, type);
    if (!type || isAggregate(type)) return cell;
    const earlier = test.types.get(cell) ?? type;
    if (!fitsIn(earlier, type) || !fitsIn(type, earlier)) test.retyped.add(cell);
    test.types.set(cell, type);
    return cell;
  }

  /** At the end of its block, a local stops hiding a variable outside the functions, or `tid`. */
  leave(name: string): void {
    if (this.globals.has(name) || name === "tid") this.locals.delete(name);
  }

  /** Of a name that is assigned. A thread need not declare its locals. */
  target(name: Name): Meaning {
    const isKnown = this.locals.has(name.text) || this.globals.has(name.text);
    if (this.values.has(name.text) || (!isKnown && !this.helper)) {
      this.emitter.test.implicitLocals.set(this.declare(name), name);
    }
    return this.meaning(name);
  }

  meaning(name: Name): Meaning {
    const names = [this.locals, this.values, this.globals].flatMap((each) => [...each.keys()]);
    const hint = (): string =>
      this.emitter.test.existing(name.text) === undefined
        ? didYouMean(name.text, [...names, ...CONSTANTS.keys()])
        : "; pass the location as a parameter";
    return this.find(name.text) ?? reject(name, `'${name.text}' is not declared${hint()}`);
  }

  find(name: string): Meaning | undefined {
    const { test, thread } = this.emitter;
    const [register, pointer] = [this.locals.get(name), this.globals.get(name)];
    if (register !== undefined) {
      const aggregate = test.aggregates.get(register);
      if (aggregate) return { kind: "object", pointer: pointerToObject(register, aggregate.type) };
      const value = { term: cellTerm(register), type: test.types.get(register) ?? UNTYPED };
      return { kind: "register", register, value };
    }
    if (pointer && !this.values.has(name)) return { kind: "object", pointer };
    const value =
      this.values.get(name) ?? (name === "tid" ? intValue(constant(thread)) : CONSTANTS.get(name));
    return value && { kind: "value", value };
  }
}
