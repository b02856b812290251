/**
 * Sims's filter. It gives at most n(n - 1)/2 permutations of n members that generate the same group
 * as those given: one for each pair of the first member that it moves and that member's image.
 */
export function fewGenerators(permutations: Iterable<Int32Array>): Int32Array[] {
  const kept = new Map<number, Int32Array>();
  const inverses = new Map<number, Int32Array>();
  for (const permutation of permutations) {
    const rest = permutation.slice();
    for (let member = 0; member < rest.length; member++) {
      if (rest[member] === member) continue;
      const pair = member * rest.length + rest[member];
      const undo = inverses.get(pair);
      if (!undo) {
        kept.set(pair, rest);
        inverses.set(pair, inverseOf(rest));
        break;
      }
      for (let at = member; at < rest.length; at++) rest[at] = undo[rest[at]];
    }
  }
  return [...kept.values()];
}

export function inverseOf(permutation: Int32Array): Int32Array {
  const inverse = new Int32Array(permutation.length);
  permutation.forEach((image, member) => (inverse[image] = member));
  return inverse;
}
