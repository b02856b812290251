// Turns states into roots and back. Each part of a state is replaced by its number in a dictionary,
// and each group of those numbers by its number in another. The root is the row of the
// groups' numbers, after any words that are kept as they are.

import { host } from "../../../host/current.js";
import type { OutboxShape } from "../../../kernel/instance.js";
import { RECORD_HEADER_BYTES } from "../../../kernel/interface.js";
import { compileDictionaries, exportsFor, type RootExports } from "./code.js";
import { Dictionary, DICTIONARY_HEADER_BYTES, type Column } from "./dictionary.js";
import type { Heap } from "./heap.js";
import { rootBytesOf, rowBytesOf, type Split } from "./split.js";

/** The three forms in which a batch lies in a scratch space. */
type Area = "states" | "rows" | "roots";

interface Field {
  readonly area: Area;
  readonly offset: number;
}

/** What one dictionary numbers, and where the number goes. */
interface Node {
  readonly words: number;
  readonly value: Field;
  readonly number: Field;
}

/** A way to compress states, whose dictionaries lie in the heap. It can be posted to a worker. */
export interface Compression {
  readonly module: WebAssembly.Module;
  /** Parts come before their group. */
  readonly nodes: readonly Node[];
  /** The bytes of one item in each area. */
  readonly widths: Readonly<Record<Area, number>>;
  /** The address of the dictionaries' headers. */
  readonly headers: number;
  /** The address of the shards' scratch spaces, each of which its shard's lock guards. */
  readonly scratch: number;
  readonly outboxes: OutboxShape;
}

/** Gives nothing if the heap has no room. */
export function createCompression(
  split: Split,
  heap: Heap,
  outboxes: OutboxShape,
): Compression | undefined {
  const { nodes, widths } = nodesFor(split);
  const headers = heap.allocate(nodes.length * DICTIONARY_HEADER_BYTES);
  const scratch = heap.allocate(outboxes.count * 2 * scratchBytes({ widths, outboxes }));
  if (headers === undefined || scratch === undefined) return undefined;
  const module = compileDictionaries(
    nodes.map(({ words }) => words),
    { widths, kept: split.kept },
  );
  return { module, nodes, widths, headers, scratch, outboxes };
}

const scratchBytes = ({ widths, outboxes }: Pick<Compression, "widths" | "outboxes">): number =>
  outboxes.capacity * (3 * RECORD_HEADER_BYTES + widths.states + widths.rows + widths.roots);

function nodesFor(split: Split): Pick<Compression, "nodes" | "widths"> {
  const nodes: Node[] = [];
  const { groups, kept } = split;
  const widths = { states: 8 * kept.length, rows: 0, roots: rootBytesOf(split) };
  for (const [position, parts] of groups.entries()) {
    const inRoot: Field = { area: "roots", offset: 8 * kept.length + 4 * position };
    const row = widths.rows;
    for (const [at, { first, words }] of parts.entries()) {
      const number: Field = parts.length > 1 ? { area: "rows", offset: row + 4 * at } : inRoot;
      nodes.push({ words, value: { area: "states", offset: 8 * first }, number });
      widths.states += 8 * words;
    }
    if (parts.length === 1) continue;
    const bytes = rowBytesOf(parts.length);
    nodes.push({ words: bytes / 8, value: { area: "rows", offset: row }, number: inRoot });
    widths.rows += bytes;
  }
  return { nodes, widths };
}

/** One thread's handle on the dictionaries of a compression. */
export class Dictionaries {
  readonly all: readonly Dictionary[];
  readonly roots: RootExports;

  constructor(
    readonly compression: Compression,
    readonly heap: Heap,
  ) {
    const { module, nodes, headers } = compression;
    const instance = new WebAssembly.Instance(module, { env: { memory: heap.memory } });
    this.roots = instance.exports as unknown as RootExports;
    this.all = nodes.map(({ words }, at) => {
      const header = headers + at * DICTIONARY_HEADER_BYTES;
      return new Dictionary(heap, header, words, exportsFor(instance, words));
    });
  }

  /** About what their entries take. */
  get bytes(): number {
    return this.all.reduce((sum, { bytes }) => sum + bytes, 0);
  }
}

interface Columns {
  readonly dictionary: Dictionary;
  readonly values: Column;
  readonly numbers: Column;
}

/** A scratch space, for items that each follow a header of one length. */
interface Scratch {
  readonly header: number;
  readonly starts: Readonly<Record<Area, number>>;
  readonly columns: readonly Columns[];
}

/** Works on as many of one shard's states as an outbox holds. What it gives lasts until its next use. */
export class Compressor {
  private readonly copyBytes = host().machine.copyBytes;
  private readonly compression: Compression;
  private readonly heap: Heap;
  private readonly forRecords: Scratch;
  private readonly forStates: Scratch;

  constructor(
    private readonly dictionaries: Dictionaries,
    shard: number,
  ) {
    ({ compression: this.compression, heap: this.heap } = dictionaries);
    const bytes = scratchBytes(this.compression);
    const start = this.compression.scratch + shard * 2 * bytes;
    this.forRecords = this.layOut(start, RECORD_HEADER_BYTES);
    this.forStates = this.layOut(start + bytes, 0);
  }

  get capacity(): number {
    return this.compression.outboxes.capacity;
  }

  /** The records that were last compressed. */
  records(length: number): Uint32Array {
    return this.heap.intsAt(this.forRecords.starts.states, length / 4);
  }

  /** The records of the roots, each with its own hash; or nothing if the heap has no room. */
  compressRecords(records: Uint8Array): Uint8Array | undefined {
    return this.compress(records, this.forRecords);
  }

  compressStates(states: Uint8Array): Uint8Array | undefined {
    return this.compress(states, this.forStates);
  }

  /** `fill` must write so many roots at the offset that it is given. */
  expand(items: number, fill: (target: Uint8Array, offset: number) => void): Uint8Array {
    const { heap } = this;
    const { starts, columns } = this.forStates;
    fill(heap.bytes, starts.roots);
    heap.catchUp();
    this.dictionaries.roots.restore(starts.states, starts.roots, items);
    for (let at = columns.length - 1; at >= 0; at--) {
      const { dictionary, values, numbers } = columns[at];
      dictionary.expand(values, numbers, items);
    }
    const length = items * this.compression.widths.states;
    return heap.bytes.subarray(starts.states, starts.states + length);
  }

  private compress(
    input: Uint8Array,
    { header, starts, columns }: Scratch,
  ): Uint8Array | undefined {
    const { widths } = this.compression;
    const items = input.length / (header + widths.states);
    this.copyBytes(input, this.heap.bytes, starts.states);
    for (const { dictionary, values, numbers } of columns) {
      if (!dictionary.number(values, numbers, items)) return undefined;
    }
    this.dictionaries.roots.complete(starts.states, starts.roots, items, header);
    return this.heap.bytes.subarray(starts.roots, starts.roots + items * (header + widths.roots));
  }

  private layOut(start: number, header: number): Scratch {
    const { widths, nodes } = this.compression;
    const rows = start + this.capacity * (header + widths.states);
    const starts = { states: start, rows, roots: rows + this.capacity * (header + widths.rows) };
    const columnOf = ({ area, offset }: Field): Column => ({
      address: starts[area] + header + offset,
      stride: header + widths[area],
    });
    const columns = nodes.map(({ value, number }, at) => ({
      dictionary: this.dictionaries.all[at],
      values: columnOf(value),
      numbers: columnOf(number),
    }));
    return { header, starts, columns };
  }
}
