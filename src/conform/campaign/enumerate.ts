// All straight-line programs of a size, up to the names of processes and variables.

export const VARIABLES = ["x", "y"];
const MAX_PROCESSES = 3;

export type AccessKind = "load" | "store" | "syncwr";
export type SketchFence = "fence" | "ssfence" | "llfence";

export interface Alphabet {
  readonly accesses: readonly AccessKind[];
  readonly fences: readonly SketchFence[];
}

export interface SketchInstruction {
  readonly kind: AccessKind | SketchFence;
  /** Absent for a fence. */
  readonly variable?: number;
}

/** The instructions of each process. */
export type Sketch = readonly (readonly SketchInstruction[])[];

/** A fence stands between two accesses, since elsewhere it orders nothing. */
function processesOf(length: number, alphabet: Alphabet): SketchInstruction[][] {
  if (length < 1) return [];
  const accesses = alphabet.accesses.flatMap((kind) =>
    VARIABLES.map((_, variable) => ({ kind, variable })),
  );
  const fenced = processesOf(length - 2, alphabet).flatMap((start) =>
    alphabet.fences.map((kind) => [...start, { kind }]),
  );
  const starts = length === 1 ? [[]] : [...processesOf(length - 1, alphabet), ...fenced];
  return starts.flatMap((start) => accesses.map((access) => [...start, access]));
}

/** The ways to write `size` as a sum of at most `count` lengths, longest first. */
function partitions(size: number, count: number, longest = size): number[][] {
  if (size === 0) return [[]];
  if (count === 0) return [];
  return Array.from({ length: Math.min(size, longest) }, (_, at) => at + 1).flatMap((first) =>
    partitions(size - first, count - 1, first).map((rest) => [first, ...rest]),
  );
}

function* product([first, ...rest]: readonly SketchInstruction[][][]): Generator<Sketch> {
  if (!first) return yield [];
  for (const process of first) for (const others of product(rest)) yield [process, ...others];
}

function keyOf(sketch: Sketch): string {
  const spelt = (names: readonly string[]): string =>
    sketch
      .map((process) => process.map(({ kind, variable = -1 }) => kind + (names[variable] ?? "")))
      .map(String)
      .sort()
      .join("|");
  return [spelt(VARIABLES), spelt(VARIABLES.toReversed())].sort()[0];
}

export function* sketchesOf(size: number, alphabet: Alphabet): Generator<Sketch> {
  const seen = new Set<string>();
  for (const lengths of partitions(size, MAX_PROCESSES).reverse()) {
    for (const sketch of product(lengths.map((length) => processesOf(length, alphabet)))) {
      const key = keyOf(sketch);
      if (!seen.has(key)) yield sketch;
      seen.add(key);
    }
  }
}

const variablesIn = (instructions: readonly SketchInstruction[]): number[] =>
  [...new Set(instructions.flatMap(({ variable }) => variable ?? []))].sort();

/**
 * Whether the program loads a variable that nothing writes. Such a load always returns the initial
 * value.
 */
export function hasConstant(sketch: Sketch): boolean {
  const all = sketch.flat();
  return variablesIn(all.filter(({ kind }) => kind !== "load")).length < variablesIn(all).length;
}

/**
 * Whether no process uses both variables. With a block for each, the program is then two
 * independent smaller programs.
 */
export const fallsApart = (sketch: Sketch): boolean =>
  variablesIn(sketch.flat()).length > 1 &&
  sketch.every((process) => variablesIn(process).length === 1);

/** As a .sisd file. Each write to a variable has a value of its own, so a load tells which it saw. */
export function textOf(sketch: Sketch): string {
  const writes = VARIABLES.map(() => 0);
  let loads = 0;
  const processes = sketch.map((process, at) => {
    const registers: string[] = [];
    const lines = process.map(({ kind, variable }) => {
      if (variable === undefined) return kind;
      const name = VARIABLES[variable];
      if (kind !== "load") {
        return `${kind === "syncwr" ? "syncwr: " : ""}${name} := ${++writes[variable]}`;
      }
      registers.push(`$r${loads++}`);
      return `${registers.at(-1)} := ${name}`;
    });
    const heading = `process P${at}${registers.length > 0 ? ` registers ${registers.join(" ")}` : ""}`;
    return [heading, "begin", ...lines.map((line) => `  ${line};`), "end"].join("\n");
  });
  const data = variablesIn(sketch.flat()).map((variable) => `${VARIABLES[variable]} = 0`);
  return `data ${data.join(", ")}\n${processes.join("\n")}\n`;
}
