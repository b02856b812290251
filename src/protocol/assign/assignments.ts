// Assignments of kinds of message to virtual networks, and the search for one that no earlier failure
// rules out. This is graph colouring with learnt constraints (nogoods), by conflict-directed backjumping.

/** The kinds of message on each virtual network. */
export type Assignment = readonly (readonly string[])[];

/** That two kinds of message share a virtual network, or that they do not. */
export interface Relation {
  readonly kinds: readonly [string, string];
  readonly isShared: boolean;
}

/** Every assignment in which all of these relations hold is known to fail. */
export type Nogood = readonly Relation[];

/** The kinds whose places leave none for a later kind. */
type Conflict = Set<string>;

/**
 * An assignment to at most `count` networks that no nogood rules out, if there is one. Kinds that are
 * together in `declared` stay together where they can.
 */
export function nextAssignment(
  declared: Assignment,
  count: number,
  nogoods: readonly Nogood[],
): Assignment | undefined {
  if (nogoods.some(({ length }) => length === 0)) return undefined;
  const kinds = declared.flat();
  const lastOf = (nogood: Nogood): number =>
    Math.max(...nogood.flatMap((relation) => relation.kinds).map((kind) => kinds.indexOf(kind)));
  const decidedAt = kinds.map((): Nogood[] => []);
  for (const nogood of nogoods) decidedAt[lastOf(nogood)].push(nogood);
  const places = new Map<string, number>();
  const holds = ({ kinds: [a, b], isShared }: Relation): boolean =>
    (places.get(a) === places.get(b)) === isShared;

  /** Empty networks are interchangeable, so only the first of them is tried. */
  const choices = (at: number, used: number): number[] => {
    const open = Array.from({ length: Math.min(used + 1, count) }, (_, place) => place).reverse();
    const [leader] = declared.find((network) => network.includes(kinds[at])) as string[];
    return leader === kinds[at] ? open : [...new Set([places.get(leader) as number, ...open])];
  };

  const placeFrom = (at: number, used: number): Conflict | undefined => {
    if (at === kinds.length) return undefined;
    const [kind, conflict] = [kinds[at], new Set<string>()];
    for (const place of choices(at, used)) {
      places.set(kind, place);
      const broken = decidedAt[at].find((nogood) => nogood.every(holds));
      const cause = broken
        ? new Set(broken.flatMap((relation) => relation.kinds))
        : placeFrom(at + 1, Math.max(used, place + 1));
      if (!cause?.delete(kind)) return cause;
      for (const other of cause) conflict.add(other);
    }
    return conflict;
  };

  if (placeFrom(0, 0)) return undefined;
  return [...new Set(places.values())].map((place) =>
    kinds.filter((kind) => places.get(kind) === place),
  );
}

/** The same with one network fewer. */
export const joinLastTwo = (assignment: Assignment): Assignment => [
  ...assignment.slice(0, -2),
  assignment.slice(-2).flat(),
];
