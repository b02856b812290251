// Sorts a few i64s without branches, by Batcher's merge exchange.

import { select, type Code } from "./wasm/code.js";
import { bind } from "./wasm/control.js";

/** The pairs of positions to compare, in order. See Knuth's algorithm 5.2.2M. */
function comparators(count: number): [number, number][] {
  const pairs: [number, number][] = [];
  const top = (2 ** Math.ceil(Math.log2(count))) >> 1;
  for (let p = top; p > 0; p >>= 1) {
    for (let [q, r, d] = [top, 0, p]; d > 0; [d, q, r] = [q - p, q >> 1, p]) {
      for (let at = 0; at < count - d; at++) if ((at & p) === r) pairs.push([at, at + d]);
    }
  }
  return pairs;
}

/** Gives `use` the values from greatest to least, unsigned. They must be cheap to read again. */
export function sortedDownwards(values: readonly Code[], use: (sorted: Code[]) => Code): Code {
  const pairs = comparators(values.length);
  const step = (done: number, row: Code[]): Code => {
    if (done === pairs.length) return use(row);
    const [i, j] = pairs[done];
    const [a, b] = [row[i], row[j]];
    return bind(select(a.below(b), b, a), (greater) =>
      bind(a.xor(b).xor(greater), (lesser) => step(done + 1, row.with(i, greater).with(j, lesser))),
    );
  };
  return step(0, [...values]);
}
