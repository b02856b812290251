/**
 * A family of sets as a product: its members are exactly the unions of `common` with one
 * alternative from each choice.
 */
export interface Factored<T> {
  readonly common: T[];
  readonly choices: T[][][];
}

/** Splits a family of different sets into parts that vary independently. */
export function factor<T>(sets: readonly (readonly T[])[]): Factored<T> {
  const members = sets.map((set) => new Set(set));
  const holding = (...items: T[]): number =>
    members.filter((set) => items.every((item) => set.has(item))).length;
  const items = [...new Set(sets.flat())];
  const varying = items.filter((item) => holding(item) < sets.length);

  // Items of different factors are statistically independent over the family, so dependent items
  // are grouped.
  let groups: T[][] = [];
  for (const item of varying) {
    const isTied = (group: readonly T[]): boolean =>
      group.some((other) => holding(item, other) * sets.length !== holding(item) * holding(other));
    const tied = groups.filter(isTied);
    groups = [...groups.filter((group) => !tied.includes(group)), [...tied.flat(), item]];
  }
  const alternatives = (group: readonly T[]): T[][] => {
    const parts = sets.map((set) => set.filter((item) => group.includes(item)));
    return [
      ...new Map(
        parts.map((part) => [part.map((item) => group.indexOf(item)).join(), part]),
      ).values(),
    ];
  };
  const first = (group: readonly T[]): number =>
    Math.min(...group.map((item) => items.indexOf(item)));
  const choices = groups.sort((a, b) => first(a) - first(b)).map(alternatives);
  const isProduct = choices.reduce((product, { length }) => product * length, 1) === sets.length;
  return {
    common: items.filter((item) => !varying.includes(item)),
    choices: isProduct || sets.length === 0 ? choices : [alternatives(varying)],
  };
}
