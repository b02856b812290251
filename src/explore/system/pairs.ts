import { newBuffer } from "../store/allocation.js";

const CHUNK_PAIRS = 1 << 15;
const SMALL_CHUNK_NUMBERS = 1 << 12;

/** A growing list of pairs of 32-bit numbers, in chunks so that it is never copied to grow. */
export class PairLog {
  private chunks: Uint32Array[] = [];
  private open: Uint32Array = new Uint32Array(0);
  private length = 0;

  /** It is one of `logs` that a thread fills side by side. */
  constructor(private readonly logs = 1) {}

  add(first: number, second: number): void {
    if (this.length === this.open.length) {
      if (this.length > 0) this.chunks.push(this.open);
      // Shared, so that a worker hands it over without a copy, which no budget would cover.
      const pairs = Math.ceil(CHUNK_PAIRS / this.logs);
      this.open = new Uint32Array(newBuffer(8 * pairs));
      this.length = 0;
    }
    this.open[this.length++] = first;
    this.open[this.length++] = second;
  }

  /** Hands over the pairs added since the last call. */
  take(): Uint32Array[] {
    const taken = this.length > 0 ? [...this.chunks, this.open.slice(0, this.length)] : this.chunks;
    this.chunks = [];
    this.length = 0;
    return taken;
  }
}

/**
 * A chunk costs hundreds of bytes besides its pairs, and a narrow level leaves one of a few. Joining
 * only chunks of like size copies each pair a few times at most. The list is changed in place.
 */
export function joinLastChunks(chunks: Uint32Array[]): Uint32Array[] {
  while (chunks.length > 1) {
    const [earlier, later] = chunks.slice(-2);
    if (earlier.length > Math.min(SMALL_CHUNK_NUMBERS, 2 * later.length)) break;
    const both = new Uint32Array(earlier.length + later.length);
    both.set(earlier);
    both.set(later, earlier.length);
    chunks.splice(-2, 2, both);
  }
  return chunks;
}

export function eachPair(
  chunks: readonly Uint32Array[],
  visit: (first: number, second: number) => void,
): void {
  for (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += 2) visit(chunk[at], chunk[at + 1]);
  }
}
