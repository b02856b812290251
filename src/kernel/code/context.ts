import type { Expression, Mark, Routine, Variable } from "../../core/model.js";
import type { OrderChecks } from "../../core/order/survey.js";
import type { ScalarsetType, Type } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import { bitsOf, wordsFor } from "../layout.js";
import { PackedPlace, type PlaceUser } from "../place.js";
import type { Sorter } from "../sort.js";
import type { Code, Label } from "../wasm/code.js";
import { block, jump, seq, when } from "../wasm/control.js";
import { Allocator, type Address, type MemoryCell } from "../wasm/memory.js";
import type { ModuleBuilder, WasmFunction } from "../wasm/module.js";

/** Why the model's code stopped early. It unwinds by returning, as a trap would be slow. */
export const Stop = { none: 0, fault: 1, dropped: 2 } as const;

/** A place at which the kernel may give up: for lack of fuel, or as the order of a loop matters. */
export type Site =
  /** The canonical form ran out of fuel on the members of this scalarset. */
  | { readonly kind: "ties"; readonly span: Span; readonly scalarset: ScalarsetType }
  | { readonly kind: "fuel"; readonly span: Span }
  | { readonly kind: "order"; readonly span: Span; readonly scalarsets: readonly ScalarsetType[] };

/** What all the code of one model shares. */
export interface Unit {
  readonly module: ModuleBuilder;
  readonly memory: Allocator;
  readonly globals: ReadonlyMap<Variable, PackedPlace>;
  /** Those that the search permutes. */
  readonly scalarsets: readonly ScalarsetType[];
  readonly orderChecks: OrderChecks;
  /** Set while the start states are made, which may depend on any order. */
  readonly isStarting: MemoryCell;
  readonly sorter: Sorter;
  readonly stop: MemoryCell;
  readonly recursion: MemoryCell;
  /** Loop turns and calls left for the present state. */
  readonly fuel: MemoryCell;
  /** Where the kernel gave up, as a position in `sites` plus one. */
  readonly exhaustedAt: MemoryCell;
  readonly sites: Site[];
  cell(): MemoryCell;
  markFlag(mark: Mark): MemoryCell;
  functionFor(routine: Routine): WasmFunction;
}

/** Memory for the values of one function that do not fit a local or need an address. */
export class StackFrame {
  constructor(
    private readonly allocator: Allocator,
    /** The start of the frame, where the function is recursive. */
    private readonly base?: Code,
  ) {}

  get isRecursive(): boolean {
    return this.base !== undefined;
  }

  take(type: Type): PackedPlace {
    const address: Address = this.allocator.take(8 * Math.max(1, wordsFor(bitsOf(type))));
    return new PackedPlace(type, this.base ? address.plus(this.base) : address);
  }
}

/** A variable is stored in a place, or is a number that is known to be defined. */
export type Binding = PackedPlace | Code;

/** The function being compiled. */
export interface Context {
  readonly unit: Unit;
  readonly frame: StackFrame;
  readonly bindings: Map<Variable, Binding>;
  /** The variables whose address is passed to a routine. */
  readonly addressed: ReadonlySet<Variable>;
  /** Jump here to fail. */
  readonly fault: Label;
  /** Jump here once `unit.stop` is set. */
  readonly stopped: Label;
}

export interface BodyContext extends Context {
  /** Where `return` jumps to. */
  readonly returned: Label;
  /** Where a function leaves its result. */
  readonly result?: PackedPlace;
  /** Whether the code at hand is too much for one function. */
  readonly needsOutlining?: boolean;
}

/** Runs code that may stop early. Afterwards `unit.stop` says whether it did, and why. */
export function stoppable(
  outer: Omit<Context, "fault" | "stopped">,
  build: (context: Context) => Code,
): Code {
  return block((stopped) =>
    seq(
      block((fault) => seq(build({ ...outer, fault, stopped }), jump(stopped))),
      outer.unit.stop.set(Stop.fault),
    ),
  );
}

/** Compiles expressions. The files that `expressions.ts` imports are given it, to avoid a cycle. */
export interface Evaluator {
  /** A simple value that must be defined. */
  number(context: Context, expression: Expression): Code;
  /** Finds where a value lies. A value that is not a place is first stored in a temporary. */
  place(context: Context, expression: Expression, use: PlaceUser): Code;
}

export const giveUpAt = ({ unit, fault }: Context, site: Site): Code =>
  seq(unit.exhaustedAt.set(unit.sites.push(site)), jump(fault));

/** Loops and recursion cannot be interrupted from outside, so they draw on a budget. */
export function spendFuel(context: Context, span: Span, amount = 1): Code {
  const { fuel } = context.unit;
  return seq(fuel.increase(-amount), when(fuel.lt(0), giveUpAt(context, { kind: "fuel", span })));
}
