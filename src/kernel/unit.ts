import type { Mark, Model, Routine, Variable } from "../core/model.js";
import type { OrderChecks } from "../core/order/survey.js";
import { stateType } from "../core/places.js";
import type { ScalarsetType } from "../core/types.js";
import { figure, reject } from "../source/diagnostic.js";
import type { Site, Unit } from "./code/context.js";
import { compileRoutine, declareRoutine } from "./code/routines.js";
import { bitsOf, wordsFor } from "./layout.js";
import { PackedPlace } from "./place.js";
import { Sorter } from "./sort.js";
import { Allocator, byte, int, word, type Address, type MemoryCell } from "./wasm/memory.js";
import { ModuleBuilder, type WasmFunction } from "./wasm/module.js";

const MAX_FUNCTION_BYTES = 7_500_000;
const MAX_STATIC_BYTES = 1 << 30;

/** The module being built for a model: its memory, and the routines that turn out to be called. */
export class KernelUnit implements Unit {
  readonly module = new ModuleBuilder();
  readonly memory = new Allocator();
  readonly sorter = new Sorter(this.module, this.memory);
  readonly stop = this.cell();
  readonly recursion = this.cell();
  readonly exhaustedAt = this.cell();
  readonly fuel = word(this.memory.take(8));
  readonly isStarting = this.cell();
  readonly sites: Site[] = [];
  readonly words: number;
  readonly state: PackedPlace;
  readonly globals: ReadonlyMap<Variable, PackedPlace>;
  readonly hits: Address;
  private readonly markPositions: ReadonlyMap<Mark, number>;
  private readonly functions = new Map<Routine, WasmFunction>();

  constructor(
    readonly model: Model,
    readonly scalarsets: readonly ScalarsetType[],
    readonly orderChecks: OrderChecks = new Map(),
  ) {
    const type = stateType(model);
    this.words = Math.max(1, wordsFor(bitsOf(type)));
    this.state = new PackedPlace(type, this.memory.take(8 * this.words, 64));
    this.globals = new Map(model.variables.map((variable, at) => [variable, this.state.field(at)]));
    this.hits = this.memory.take(model.properties.length + model.marks.length);
    this.markPositions = new Map(
      model.marks.map((mark, at) => [mark, model.properties.length + at]),
    );
  }

  cell(): MemoryCell {
    return int(this.memory.take(4, 4));
  }

  markFlag(mark: Mark): MemoryCell {
    return byte(this.hits.plus(this.markPositions.get(mark) as number));
  }

  functionFor(routine: Routine): WasmFunction {
    if (!this.functions.has(routine)) {
      this.functions.set(routine, declareRoutine(this.module, routine));
    }
    return this.functions.get(routine) as WasmFunction;
  }

  /** Compiles every routine called so far and those that they call, and refuses what is too large. */
  finish(): void {
    const { memory, module, model } = this;
    for (const [routine, declared] of this.functions) {
      declared.define((...operands) => compileRoutine(this, routine, operands));
    }
    if (memory.used > MAX_STATIC_BYTES) {
      reject(
        model.span,
        `the local variables need ${figure(memory.used)} bytes; the limit is 1 GiB`,
      );
    }
    if (module.largestFunction > MAX_FUNCTION_BYTES) {
      const remedy =
        "move parts of the longest rule, routine or expression into routines of their own";
      reject(model.span, `some code is too long for one WebAssembly function; ${remedy}`);
    }
  }
}
