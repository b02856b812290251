import fc from "fast-check";

/** Random choices that fast-check can repeat and shrink: smaller numbers make simpler models. */
export const dice = fc.gen().map((generate) => {
  const below = (bound) => generate(unbiased, bound);
  return {
    below,
    between: (low, high) => low + below(high - low + 1),
    pick: (items) => items[below(items.length)],
    chance: (percent) => below(100) >= 100 - percent,
    list: (low, high, make) =>
      Array.from({ length: low + below(high - low + 1) }, (_, at) => make(at)),
  };
});

const unbiased = (bound) => fc.noBias(fc.nat({ max: bound - 1 }));
