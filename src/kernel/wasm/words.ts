// Runs of 64-bit words. Their addresses must be cheap to evaluate and free of effects.

import { i32, type Code } from "./code.js";
import { block, countUp, jump, seq, sequence, when } from "./control.js";
import { copyBytes, vector, vectorsDiffer, word, wordAt, zeroBytes } from "./memory.js";
import { ZERO_VECTOR, type Address } from "./memory.js";

/** A vector load stalls on words that were just stored singly, which short runs cannot make up. */
const MAX_SINGLY = 4;
/** Beyond this, the call that `memory.copy` and `memory.fill` cost is worth it. */
const MAX_UNROLLED = 64;

/** The byte offsets of the vectors, and then of the single words, that make up a run. */
function split(words: number): [number[], number[]] {
  const vectors = words > MAX_SINGLY ? words >> 1 : 0;
  return [
    Array.from({ length: vectors }, (_, index) => 16 * index),
    Array.from({ length: words - 2 * vectors }, (_, index) => 16 * vectors + 8 * index),
  ];
}

export function copyWords(to: Address, from: Address, words: number): Code {
  if (words > MAX_UNROLLED) return copyBytes(to, from, 8 * words);
  const [vectors, singles] = split(words);
  return sequence([
    ...vectors.map((offset) => vector(to.plus(offset)).set(vector(from.plus(offset)))),
    ...singles.map((offset) => word(to.plus(offset)).set(word(from.plus(offset)))),
  ]);
}

export function zeroWords(to: Address, words: number): Code {
  if (words > MAX_UNROLLED) return zeroBytes(to, 8 * words);
  const [vectors, singles] = split(words);
  return sequence([
    ...vectors.map((offset) => vector(to.plus(offset)).set(ZERO_VECTOR)),
    ...singles.map((offset) => word(to.plus(offset)).set(0)),
  ]);
}

export function wordsDiffer(a: Address, b: Address, words: number): Code {
  if (words > MAX_UNROLLED) return firstDifference(a, b, words, () => i32(1));
  const [vectors, singles] = split(words);
  const tests: Code[] = [];
  if (vectors.length > 0) {
    tests.push(vectorsDiffer(vectors.map((at) => [vector(a.plus(at)), vector(b.plus(at))])));
  }
  if (singles.length > 0) {
    const differences = singles.map((at) => word(a.plus(at)).xor(word(b.plus(at))));
    tests.push(differences.reduce((all, one) => all.or(one)).ne(0));
  }
  return tests.length === 0 ? i32(0) : tests.reduce((all, one) => all.or(one));
}

/** Whether `a` is the greater, read as one unsigned number with its last word highest. */
export const wordsAbove = (a: Address, b: Address, words: number): Code =>
  firstDifference(a, b, words, (x, y) => x.above(y));

function firstDifference(
  a: Address,
  b: Address,
  words: number,
  judge: (x: Code, y: Code) => Code,
): Code {
  return block((done) => {
    const step = (count: Code): Code => {
      const [x, y] = [a, b].map((run) => wordAt(run, i32(words - 1).sub(count)));
      return when(x.ne(y), jump(done, judge(x, y)));
    };
    return seq(countUp(0, words, step), i32(0));
  }, "i32");
}
