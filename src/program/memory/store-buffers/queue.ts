// A queue of numbers that takes finite room, however long it grows. Up to a window of k items it is
// exact. A longer one is known by its first k items, its last k, and a set that has all its stretches
// of k + 1. It stands for every sequence that leads from the first to the last by such stretches.

type Items = readonly number[];

export interface Queue {
  readonly front: Items;
  readonly back: Items;
  /** Sorted. There are none while the queue is exact, and `front` and `back` are then all of it. */
  readonly stretches: readonly Items[];
}

const exactly = (items: Items): Queue => ({ front: items, back: items, stretches: [] });

export const EMPTY_QUEUE = exactly([]);

export const isEmptyQueue = ({ front }: Queue): boolean => front.length === 0;

/** The items that it certainly has. */
export const sureItems = ({ front, back }: Queue): Items => [...front, ...back];

export const possibleItems = ({ front, stretches }: Queue): Items => [
  ...front,
  ...stretches.flat(),
];

export function enqueue({ front, back, stretches }: Queue, item: number, window: number): Queue {
  const stretch = [...back, item];
  if (stretch.length <= window) return exactly(stretch);
  const others = stretches.filter((each) => String(each) !== String(stretch));
  return { front, back: stretch.slice(1), stretches: [...others, stretch].sort() };
}

/** All that can be left of a queue that is not empty, once `front[0]` has been taken. */
export function dequeue({ front, back, stretches }: Queue): Queue[] {
  const longer = stretches
    .filter((stretch) => startOf(stretch) === String(front))
    .flatMap((stretch) => pruned({ front: stretch.slice(1), back, stretches }));
  return String(front) === String(back) ? [exactly(front.slice(1)), ...longer] : longer;
}

const startOf = (stretch: Items): string => String(stretch.slice(0, -1));

/** Drops the stretches that lie behind the front. Gives nothing if none leads on to the back. */
function pruned({ front, back, stretches }: Queue): Queue[] {
  const [starts, ends] = [stretches.map(startOf), new Map<string, string[]>()];
  stretches.forEach((each, at) => {
    const end = String(each.slice(1));
    if (!ends.get(starts[at])?.push(end)) ends.set(starts[at], [end]);
  });
  const reached = new Set([String(front)]);
  for (const start of reached) for (const end of ends.get(start) ?? []) reached.add(end);
  if (!reached.has(String(back))) return [];
  return [{ front, back, stretches: stretches.filter((_, at) => reached.has(starts[at])) }];
}
