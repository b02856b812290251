// XXH64 with seed 0, for whole words. A call out to a library would cost more than a successor.

import { i64, type Code } from "./wasm/code.js";
import { bind, seq, sequence, times, variable, type Local } from "./wasm/control.js";
import { word, wordAt, type Address } from "./wasm/memory.js";

export const PRIME_1 = 0x9e3779b185ebca87n;
export const PRIME_2 = 0xc2b2ae3d27d4eb4fn;
export const PRIME_3 = 0x165667b19e3779f9n;
const PRIME_4 = 0x85ebca77c2b2ae63n;
export const PRIME_5 = 0x27d4eb2f165667c5n;

export const LANE_SEEDS = [PRIME_1 + PRIME_2, PRIME_2, 0n, -PRIME_1];
const LANE_ROTATIONS = [1, 7, 12, 18];
const UNROLLED_STRIPES = 16;

export const round = (sum: Code, input: Code): Code =>
  sum.add(input.mul(PRIME_2)).rotl(31).mul(PRIME_1);

export const mixWord = (hash: Code, input: Code): Code =>
  hash
    .xor(round(i64(0), input))
    .rotl(27)
    .mul(PRIME_1)
    .add(PRIME_4);

export function mergeLanes(lanes: readonly Code[]): Code {
  const sum = lanes.map((lane, at) => lane.rotl(LANE_ROTATIONS[at])).reduce((a, b) => a.add(b));
  const merge = (hash: Code, lane: Code): Code =>
    hash
      .xor(round(i64(0), lane))
      .mul(PRIME_1)
      .add(PRIME_4);
  return lanes.reduce(merge, sum);
}

export function avalanche(hash: Code): Code {
  const fold = (value: Code, by: number): Code => bind(value, (v) => v.xor(v.shr(by)));
  return fold(fold(fold(hash, 33).mul(PRIME_2), 29).mul(PRIME_3), 32);
}

export function xxh64(input: Address, words: number): Code {
  const stripes = words >> 2;
  let hash = (stripes > 0 ? hashStripes(input, stripes) : i64(PRIME_5)).add(8 * words);
  for (let index = 4 * stripes; index < words; index++) hash = mixWord(hash, wordAt(input, index));
  return avalanche(hash);
}

function hashStripes(input: Address, stripes: number, lanes: Local[] = []): Code {
  if (lanes.length < LANE_SEEDS.length) {
    return variable(i64(LANE_SEEDS[lanes.length]), (lane) =>
      hashStripes(input, stripes, [...lanes, lane]),
    );
  }
  const absorb = (stripe: Code): Code =>
    sequence(
      lanes.map((lane, at) => lane.set(round(lane, word(input.plus(stripe.mul(32)).plus(8 * at))))),
    );
  return seq(times(stripes, UNROLLED_STRIPES, absorb), mergeLanes(lanes));
}
