// XXH64 with seed 0, for texts and files. `xxhash-wasm` gives the same values, but its memory has no
// maximum, so each copy of it reserves up to 4 GiB of a limited address space.

import { i64, type Code } from "./wasm/code.js";
import { countUp, seq, sequence, when } from "./wasm/control.js";
import { Address, byte, int, PAGE_BYTES, word, wordAt } from "./wasm/memory.js";
import { ModuleBuilder } from "./wasm/module.js";
import * as xxh from "./xxh64.js";

const STRIPE_BYTES = 32;
const [LANES, HASH, INPUT] = [0, 32, 64].map((offset) => new Address(offset));
const INPUT_BYTES = PAGE_BYTES - INPUT.offset;

interface Engine {
  readonly lanes: BigUint64Array;
  readonly input: Uint8Array;
  /** Adds so many bytes of the input to the lanes. They must be whole stripes. */
  absorb(bytes: number): void;
  /** The input holds the `tail` bytes that follow the last whole stripe. */
  finish(tail: number, length: bigint): bigint;
}

const lanes = xxh.LANE_SEEDS.map((_, at) => wordAt(LANES, at));

function absorb(bytes: Code): Code {
  const stripe = (offset: Code): Code =>
    sequence(lanes.map((lane, at) => lane.set(xxh.round(lane, wordAt(INPUT.plus(offset), at)))));
  return countUp(0, bytes, stripe, STRIPE_BYTES);
}

function finish(tail: Code, length: Code): Code {
  const hash = word(HASH);
  const [afterWords, afterInt] = [tail.and(-8), tail.and(-4)];
  const addWord = (at: Code): Code => hash.set(xxh.mixWord(hash, word(INPUT.plus(at))));
  const addInt = (at: Code): Code =>
    hash.set(
      hash
        .xor(int(INPUT.plus(at)).widen().mul(xxh.PRIME_1))
        .rotl(23)
        .mul(xxh.PRIME_2)
        .add(xxh.PRIME_3),
    );
  const addByte = (at: Code): Code =>
    hash.set(
      hash
        .xor(byte(INPUT.plus(at)).widen().mul(xxh.PRIME_5))
        .rotl(11)
        .mul(xxh.PRIME_1),
    );
  return seq(
    hash.set(i64(xxh.PRIME_5)),
    when(length.ne(tail.widen()), hash.set(xxh.mergeLanes(lanes))),
    hash.increase(length),
    countUp(0, afterWords, addWord, 8),
    countUp(afterWords, afterInt, addInt, 4),
    countUp(afterInt, tail, addByte),
    xxh.avalanche(hash),
  );
}

function startEngine(): Engine {
  const module = new ModuleBuilder();
  module.export("absorb", ["i32"], "void").define(absorb);
  module.export("finish", ["i32", "i64"], "i64").define(finish);
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 1 });
  const { exports } = new WebAssembly.Instance(module.compile("private"), { env: { memory } });
  return {
    ...(exports as unknown as Pick<Engine, "absorb" | "finish">),
    lanes: new BigUint64Array(memory.buffer, LANES.offset, lanes.length),
    input: new Uint8Array(memory.buffer, INPUT.offset),
  };
}

/** All hashers of a thread share one, and each keeps its own state between calls. */
let shared: Engine | undefined;

export class Hasher {
  private readonly engine = (shared ??= startEngine());
  private readonly lanes = [...xxh.LANE_SEEDS];
  private tail = new Uint8Array();
  private length = 0;

  update(bytes: Uint8Array): this {
    const { engine } = this;
    engine.lanes.set(this.lanes);
    for (let done = 0; done < bytes.length;) {
      const part = bytes.subarray(done, done + INPUT_BYTES - this.tail.length);
      const filled = this.tail.length + part.length;
      const whole = filled - (filled % STRIPE_BYTES);
      engine.input.set(this.tail);
      engine.input.set(part, this.tail.length);
      engine.absorb(whole);
      this.tail = engine.input.slice(whole, filled);
      done += part.length;
    }
    engine.lanes.forEach((lane, at) => (this.lanes[at] = lane));
    this.length += bytes.length;
    return this;
  }

  /** The hash of all so far. More may be added afterwards. */
  digest(): bigint {
    const { engine, tail } = this;
    engine.lanes.set(this.lanes);
    engine.input.set(tail);
    return BigInt.asUintN(64, engine.finish(tail.length, BigInt(this.length)));
  }
}

export const hashBytes = (bytes: Uint8Array): bigint => new Hasher().update(bytes).digest();

const UTF8 = new TextEncoder();

/** Sixteen hexadecimal digits. */
export const hashText = (text: string): string =>
  hashBytes(UTF8.encode(text)).toString(16).padStart(16, "0");
