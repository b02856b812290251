// The state of the private caches. An entry exists only where the program can make use of it.

import { convert, integer } from "../../../core/expressions.js";
import type { Block, Expression } from "../../../core/model.js";
import { clear } from "../../../core/statements.js";
import { range, valueCount, type RangeType } from "../../../core/types.js";
import { figure, reject } from "../../../source/diagnostic.js";
import { all, calculate, compare, equal, item, not, set, type State } from "../../lower/code.js";
import { cellsOf, hasCell, type Liveness } from "../../lower/liveness.js";
import { plainlyWritten, variablesOf } from "../../program.js";
import { MAX_STALE_VALUES, type LoweringContext } from "../../lower/memory.js";
import { liveCopies } from "./live-copies.js";

export class ValueSetCaches {
  /** By process and variable: the value that awaits its write-back, or undefined. */
  readonly dirty: readonly ReadonlyMap<number, Expression>[];
  /** By process and variable: the values besides the LLC's that the next read may return. */
  readonly stale: readonly ReadonlyMap<number, ValueSet>[];
  private readonly live: readonly Liveness[];

  constructor({ program: { processes, cells }, state, shared }: LoweringContext) {
    this.live = processes.map((process) => liveCopies(process));
    this.dirty = processes.map(
      (process) =>
        new Map(
          plainlyWritten(process).map((x) => [
            x,
            state.declare(`${process.name}.dirty.${cells[x].name}`, shared(x).type),
          ]),
        ),
    );
    const written = processes.map(
      ({ edges }) => new Set(edges.flatMap(({ instruction }) => variablesOf(instruction, "write"))),
    );
    this.stale = processes.map((process, p) => {
      const read = cellsOf(this.live[p].reduce((all, variables) => all | variables));
      const contested = read.filter((x) => written.some((own, other) => other !== p && own.has(x)));
      return new Map(
        contested.map((x) => {
          const { name, span } = cells[x];
          const type = shared(x).type as RangeType;
          if (valueCount(type) > MAX_STALE_VALUES) {
            reject(
              span,
              `'${name}' can take ${figure(valueCount(type))} values, and a cached variable may take ${figure(MAX_STALE_VALUES)}; narrow its domain`,
            );
          }
          return [x, new ValueSet(state, `${process.name}.stale.${name}`, type)];
        }),
      );
    });
  }

  /** The control states from which a process can read a variable before it drops its copy. */
  nodesThatMayRead(process: number, variable: number): number[] {
    return this.live[process].flatMap((live, node) => (hasCell(live, variable) ? [node] : []));
  }

  lostBetween(process: number, from: number, to: number): number[] {
    return cellsOf(this.live[process][from] & ~this.live[process][to]);
  }
}

const WORD_BITS = 31;

/** A bit for each value of a type. */
class ValueSet {
  readonly isEmpty: Expression;
  private readonly words: Expression;
  private readonly wordCount: number;
  private readonly bits: number;

  constructor(
    state: State,
    name: string,
    private readonly type: RangeType,
  ) {
    this.wordCount = Math.ceil(valueCount(type) / WORD_BITS);
    this.bits = Math.min(valueCount(type), WORD_BITS);
    const [index, element] = [range(0, this.wordCount - 1), range(0, 2 ** this.bits - 1)];
    this.words = state.declareCleared(name, { kind: "array", index, element });
    this.isEmpty = all(
      state.span,
      Array.from({ length: this.wordCount }, (_, at) => equal(item(this.words, at), 0)),
    );
  }

  /** Of any integer; the other methods take a value of the type. */
  has(value: Expression): Expression {
    const { word, bit } = this.locate(value);
    const { low, high } = this.type;
    const isSet = not(equal(calculate(word, "&", bit), 0));
    return all(value.span, [compare(value, ">=", low), compare(value, "<=", high), isSet]);
  }

  add(value: Expression): Block {
    const { word, bit } = this.locate(value);
    return [set(word, calculate(word, "|", bit))];
  }

  remove(value: Expression): Block {
    const { word, bit } = this.locate(value);
    return [set(word, calculate(calculate(word, "|", bit), "^", bit))];
  }

  clear(): Block {
    return [clear(this.words.span, this.words)];
  }

  private locate(value: Expression): { word: Expression; bit: Expression } {
    const offset = calculate(value, "-", this.type.low);
    const [index, shift] =
      this.wordCount === 1
        ? [0, offset]
        : [calculate(offset, "/", WORD_BITS), calculate(offset, "%", WORD_BITS)];
    const bit = calculate(integer(value.span, 1), "<<", convert(shift, range(0, this.bits - 1)));
    return { word: item(this.words, index), bit };
  }
}
