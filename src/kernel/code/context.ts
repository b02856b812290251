import type { Expression, Mark, Routine, Variable } from "../../core/model.js";
import type { ScalarsetType, Type } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import { bitsOf, wordsFor } from "../layout.js";
import { Place, type PlaceUser } from "../place.js";
import type { Code, Label } from "../wasm/code.js";
import { jump, seq, when } from "../wasm/control.js";
import { Allocator, type Address, type Cell } from "../wasm/memory.js";
import type { WasmFunction } from "../wasm/module.js";

/** Why the model's code stopped early. It unwinds by returning, as a trap would be slow. */
export const Stop = { none: 0, fault: 1, dropped: 2 } as const;

/** What all the code of one model shares. */
export interface Unit {
  readonly memory: Allocator;
  readonly globals: ReadonlyMap<Variable, Place>;
  /** Those that the search permutes. */
  readonly scalarsets: readonly ScalarsetType[];
  readonly stop: Cell;
  readonly recursion: Cell;
  /** Loop turns and calls left for the present state. */
  readonly fuel: Cell;
  /** Where the fuel ran out, as a position in `fuelSites` plus one. */
  readonly exhaustedAt: Cell;
  readonly fuelSites: Span[];
  setting(index: number): Code;
  markFlag(mark: Mark): Cell;
  functionFor(routine: Routine): WasmFunction;
}

/** Memory for the values of one function that do not fit a local or need an address. */
export class Frame {
  constructor(
    private readonly allocator: Allocator,
    /** The start of the frame, where the function is recursive. */
    private readonly base?: Code,
  ) {}

  take(type: Type): Place {
    const address: Address = this.allocator.take(8 * Math.max(1, wordsFor(bitsOf(type))));
    return new Place(type, this.base ? address.plus(this.base) : address);
  }
}

/** A variable is stored in a place, or is a number that is known to be defined. */
export type Binding = Place | Code;

/** The function being compiled. */
export interface Context {
  readonly unit: Unit;
  readonly frame: Frame;
  readonly bindings: Map<Variable, Binding>;
  /** The variables whose address is passed to a routine. */
  readonly addressed: ReadonlySet<Variable>;
  /** Jump here to fail. */
  readonly fault: Label;
  /** Jump here once `unit.stop` is set. */
  readonly stopped: Label;
}

/** Compiles expressions, for the parts that expressions themselves are compiled with. */
export interface Evaluator {
  /** A simple value that must be defined. */
  number(context: Context, expression: Expression): Code;
  /** Where a value lies; one that is no place is first put somewhere. */
  place(context: Context, expression: Expression, use: PlaceUser): Code;
}

/** Loops and recursion cannot be interrupted from outside, so they draw on a budget. */
export function spendFuel({ unit, fault }: Context, span: Span, amount = 1): Code {
  const site = unit.fuelSites.push(span);
  const giveUp = seq(unit.exhaustedAt.set(site), jump(fault));
  return seq(unit.fuel.increase(-amount), when(unit.fuel.lt(0), giveUp));
}
