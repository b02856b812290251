// Chooses, from a sample of states, the parts that they share. The choice affects only memory and speed.

/** A run of a state's words. */
export interface Part {
  readonly first: number;
  readonly words: number;
}

/** Together these hold each word of a state once. */
export interface Split {
  readonly groups: readonly (readonly Part[])[];
  /** Words with so many values that they go into the root as they are. */
  readonly kept: readonly number[];
}

/** The bytes of so many 32-bit numbers, in whole words. */
export const rowBytesOf = (numbers: number): number => 8 * Math.ceil(numbers / 2);

export const rootBytesOf = ({ groups, kept }: Split): number =>
  8 * kept.length + rowBytesOf(groups.length);

/** A part may grow while its distinct values take so many bytes for each state of the sample. */
const PART_BYTES_PER_STATE = 2;
/** Each part costs a look-up for every successor. */
const MAX_PARTS = 24;
const MAX_STEPS = 256;
const LEAST_GROUPS = 4;
/** A group with more distinct values than this share of the sample would share too little. */
const MAX_DISTINCT_SHARE = 0.5;

/** Nor would a word with this share, and its dictionary would not stay in the processor's cache. */
const KEPT_SHARE = 0.4;

/** Some parts, with a hash of their value in each state of the sample. */
interface Group {
  readonly parts: readonly Part[];
  readonly hashes: Int32Array;
  readonly distinct: number;
}

/** `sample` has whole states of so many words, and at least one. */
export function chooseSplit(sample: Int32Array, words: number): Split {
  const chooser = new Chooser(sample, words);
  let parts: Group[];
  let allowance = PART_BYTES_PER_STATE;
  while ((parts = chooser.cutIntoParts(allowance)).length > MAX_PARTS) allowance *= 2;
  const groups = chooser.gather(parts);
  const kept = chooser.wordsToKeep(groups);
  return {
    groups: groups.filter((group) => !kept.includes(group)).map((group) => group.parts),
    kept: kept.map((group) => group.parts[0].first),
  };
}

const mix = (hash: number, more: number): number => {
  const product = Math.imul(hash ^ more, 0x9e3779b1);
  return Math.imul(product ^ (product >>> 15), 0x85ebca6b) + 1;
};

/** A hash of the 32-bit halves from `start` to `end`. */
export function hashOf(halves: Int32Array, start: number, end: number): number {
  let hash = 0;
  for (let at = start; at < end; at++) hash = mix(hash, halves[at]) | 0;
  return hash;
}

class Chooser {
  private readonly states: number;
  private readonly seen: Int32Array;
  /** The shortest runs that are considered. */
  private readonly steps: Group[] = [];

  constructor(sample: Int32Array, words: number) {
    this.states = sample.length / (2 * words);
    this.seen = new Int32Array(2 ** Math.ceil(Math.log2(2 * this.states)));
    const step = Math.ceil(words / MAX_STEPS);
    for (let first = 0; first < words; first += step) {
      const part = { first, words: Math.min(step, words - first) };
      const hashes = new Int32Array(this.states);
      for (let at = 0, start = 2 * first; at < this.states; at++, start += 2 * words) {
        hashes[at] = hashOf(sample, start, start + 2 * part.words);
      }
      this.steps.push({ parts: [part], hashes, distinct: this.countDistinct(hashes) });
    }
  }

  cutIntoParts(bytesPerState: number): Group[] {
    const parts = [this.steps[0]];
    for (const next of this.steps.slice(1)) {
      const last = parts[parts.length - 1];
      const [{ first }, { words }] = [last.parts[0], next.parts[0]];
      const longer = { first, words: last.parts[0].words + words };
      const joined = { ...this.join(last, next), parts: [longer] };
      if (joined.distinct * 8 * longer.words > bytesPerState * this.states) parts.push(next);
      else parts[parts.length - 1] = joined;
    }
    return parts;
  }

  /** Joins the two groups that have the fewest distinct values together, again and again. */
  gather(parts: readonly Group[]): Group[] {
    let groups = [...parts];
    const pairWith = (a: Group, others: readonly Group[]): [Group, Group, Group][] =>
      others.map((b) => [this.join(a, b), a, b]);
    let pairs = groups.flatMap((group, at) => pairWith(group, groups.slice(0, at)));
    while (groups.length > LEAST_GROUPS) {
      const [joined, ...old] = pairs.reduce((a, b) => (b[0].distinct < a[0].distinct ? b : a));
      if (joined.distinct > MAX_DISTINCT_SHARE * this.states) break;
      groups = groups.filter((group) => !old.includes(group));
      pairs = pairs.filter(([, a, b]) => !old.includes(a) && !old.includes(b));
      pairs.push(...pairWith(joined, groups));
      groups.push(joined);
    }
    return groups;
  }

  wordsToKeep(groups: readonly Group[]): Group[] {
    const words = groups
      .filter(({ parts }) => parts.length === 1 && parts[0].words === 1)
      .sort((a, b) => b.distinct - a.distinct);
    const varied = words.filter(({ distinct }) => distinct > KEPT_SHARE * this.states).length;
    // An odd count of numbers leaves half a word free, so one more word costs nothing.
    return words.slice(0, varied + ((groups.length - varied) % 2));
  }

  private join(a: Group, b: Group): Group {
    const hashes = new Int32Array(this.states);
    for (let at = 0; at < hashes.length; at++) hashes[at] = mix(mix(0, a.hashes[at]), b.hashes[at]);
    return { parts: [...a.parts, ...b.parts], hashes, distinct: this.countDistinct(hashes) };
  }

  private countDistinct(hashes: Int32Array): number {
    const seen = this.seen.fill(0);
    const mask = seen.length - 1;
    let count = 0;
    for (let at = 0; at < hashes.length; at++) {
      const hash = hashes[at] | 1;
      let slot = (hash >>> 8) & mask;
      while (seen[slot] !== 0 && seen[slot] !== hash) slot = (slot + 1) & mask;
      if (seen[slot] === 0) count++;
      seen[slot] = hash;
    }
    return count;
  }
}
