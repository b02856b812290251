import type { Cells } from "../../core/interpreter/cells.js";
import type { Type } from "../../core/types.js";
import { pack } from "../codec.js";
import { PAGE_BYTES } from "../wasm/memory.js";
import {
  FLAVOUR_BITS,
  Register,
  type StepperExports,
  type StepperImage,
  type StepperMap,
} from "./interface.js";

/** A stepper with its own memory, for one thread. The arrays are views of that memory. */
export class Stepper {
  readonly map: StepperMap;
  readonly exports: StepperExports;
  readonly state: Uint8Array;
  readonly registers: Int32Array;
  readonly random: Int32Array;
  readonly ruleWeights: Int32Array;
  readonly actorWeights: Int32Array;
  readonly flavourWeights: Int32Array;
  readonly goals: Uint8Array;
  readonly hits: Uint8Array;
  /** One i32; see `MemoryMap.exhaustedAt`. */
  readonly exhaustedAt: Int32Array;

  constructor({ module, map }: StepperImage) {
    const pages = Math.ceil(map.end / PAGE_BYTES);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const { exports } = new WebAssembly.Instance(module, { env: { memory } });
    const bytes = (at: number, count: number): Uint8Array =>
      new Uint8Array(memory.buffer, at, count);
    const ints = (at: number, count: number): Int32Array =>
      new Int32Array(memory.buffer, at, count);
    this.map = map;
    this.exports = exports as unknown as StepperExports;
    this.state = bytes(map.state, map.stateBytes);
    this.registers = ints(map.registers, Object.keys(Register).length);
    this.random = ints(map.random, 2);
    this.ruleWeights = ints(map.ruleWeights, map.kinds.length);
    this.actorWeights = ints(map.actorWeights, map.actorCount + 1);
    this.flavourWeights = ints(map.flavourWeights, 1 << FLAVOUR_BITS);
    this.goals = bytes(map.goals, map.goalCount);
    this.hits = bytes(map.hits, map.hitCount);
    this.exhaustedAt = ints(map.exhaustedAt, 1);
  }

  /** Makes one of the interpreter's states the stepper's own, and gives a copy of it. */
  representative(type: Type, cells: Cells): Uint8Array {
    const { buffer, byteOffset, length } = this.state;
    pack(type, cells, new BigUint64Array(buffer, byteOffset, length / 8));
    this.exports.sort();
    return this.state.slice();
  }
}
