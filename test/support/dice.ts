import fc from "fast-check";

/** Random choices, made of those of `below`. */
export const diceFrom = (below) => ({
  below,
  between: (low, high) => low + below(high - low + 1),
  pick: (items) => items[below(items.length)],
  chance: (percent) => below(100) >= 100 - percent,
  list: (low, high, make) =>
    Array.from({ length: low + below(high - low + 1) }, (_, at) => make(at)),
});

/** Random choices that fast-check can repeat and shrink: smaller numbers make simpler models. */
export const dice = fc.gen().map((generate) => diceFrom((bound) => generate(unbiased, bound)));

const unbiased = (bound) => fc.noBias(fc.nat({ max: bound - 1 }));
