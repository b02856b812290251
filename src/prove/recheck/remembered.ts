// The plain interpreter, with a memory. What it does with a rule and its nodes depends only on the
// cells that it reads, so the outcomes hold for every state that agrees on those.

import { mostBindings } from "../../core/expressions.js";
import { placeOver, type Cell, type Cells } from "../../core/interpreter/cells.js";
import { Dropped, Fault } from "../../core/interpreter/fault.js";
import { Machine } from "../../core/interpreter/machine.js";
import type { Model, Property, Rule } from "../../core/model.js";
import { stateType } from "../../core/places.js";
import { partsOf, type ScalarsetType } from "../../core/types.js";

export interface Outcome {
  /** The cells that a step sets. */
  readonly writes: readonly { readonly at: number; readonly value: Cell }[];
  /** Why the step or the invariant fails, if it does. */
  readonly failure?: string;
}

/** A decision tree: it reads a cell and goes on by its value, or else it knows the outcomes. */
class Tree {
  cell = -1;
  readonly branches: (Tree | undefined)[] = [];
  outcomes: readonly Outcome[] | undefined = undefined;
}

/** The instances that read one cell first. For most of its values, most of them stop there. */
interface Group {
  readonly cell: number;
  readonly members: number[];
  /** For each branch, those that go on. */
  readonly live: (number[] | undefined)[];
}

/** A rule or an invariant for certain nodes, with each way to bind its other variables. */
interface Instance {
  readonly item: Rule | Property;
  readonly bindings: number[][];
}

const NOTHING: readonly Outcome[] = [];
const MAX_TREES = 1_000_000;

export class Remembered {
  private readonly instances: Instance[];
  private readonly roots: Tree[];
  /** For each cell of the present state, the number of its branch. */
  private readonly codes: Int32Array;
  private groups?: Group[];
  private trees = 0;

  /** `lows` has the least value of each cell. */
  constructor(
    private readonly model: Model,
    items: readonly (Rule | Property)[],
    private readonly lows: readonly number[],
    seen: ScalarsetType,
  ) {
    this.instances = items.flatMap((item) => instancesOf(item, seen));
    this.roots = this.instances.map(() => new Tree());
    this.codes = new Int32Array(lows.length);
  }

  /** Those of the rules that are enabled in a state, and of the invariants that fail in it. */
  outcomesIn(state: Cells): Outcome[] {
    const { codes, lows, roots } = this;
    for (let at = 0; at < codes.length; at++) {
      const value = state[at];
      codes[at] = value === undefined ? 0 : 1 + value - lows[at];
    }
    const outcomes: Outcome[] = [];
    for (const group of (this.groups ??= this.groupsIn(state))) {
      const code = group.cell < 0 ? 0 : codes[group.cell];
      for (const at of (group.live[code] ??= this.liveIn(group, state))) {
        let tree: Tree | undefined = roots[at];
        while (tree && tree.cell >= 0) tree = tree.branches[codes[tree.cell]];
        const known = tree?.outcomes ?? this.learn(at, state);
        for (let each = 0; each < known.length; each++) outcomes.push(known[each]);
      }
    }
    return outcomes;
  }

  private groupsIn(state: Cells): Group[] {
    const groups = new Map<number, Group>();
    this.roots.forEach((root, at) => {
      this.learn(at, state);
      const group = groups.get(root.cell) ?? { cell: root.cell, members: [], live: [] };
      groups.set(root.cell, group);
      group.members.push(at);
    });
    return [...groups.values()];
  }

  private liveIn({ cell, members }: Group, state: Cells): number[] {
    return members.filter((at) => {
      this.learn(at, state);
      return cell < 0 || this.roots[at].branches[this.codes[cell]]?.outcomes !== NOTHING;
    });
  }

  private learn(instance: number, state: Cells): readonly Outcome[] {
    const { item, bindings } = this.instances[instance];
    const reads = new Set<number>();
    const found = bindings.flatMap(
      (turns) => interpret(this.model, item, turns, state, reads) ?? [],
    );
    const distinct = new Map(found.map((outcome) => [JSON.stringify(outcome), outcome]));
    const outcomes = found.length > 0 ? [...distinct.values()] : NOTHING;
    if (this.trees > MAX_TREES) return outcomes;
    let tree = this.roots[instance];
    for (const cell of reads) {
      tree.cell = cell;
      if (!tree.branches[this.codes[cell]]) this.trees++;
      tree = tree.branches[this.codes[cell]] ??= new Tree();
    }
    tree.outcomes = outcomes;
    return outcomes;
  }
}

function instancesOf(item: Rule | Property, seen: ScalarsetType): Instance[] {
  const isNode = item.binders.map(({ variable }) => partsOf(variable.type).includes(seen));
  const byNodes = new Map<string, number[][]>();
  for (const turns of turnsOf(item)) {
    const key = turns.filter((_, at) => isNode[at]).join();
    if (!byNodes.get(key)?.push(turns)) byNodes.set(key, [turns]);
  }
  return [...byNodes.values()].map((bindings) => ({ item, bindings }));
}

/** For each binding, which of its values each binder gives, counted from 0. */
const turnsOf = ({ binders }: Rule | Property): number[][] =>
  binders.reduce<number[][]>(
    (all, binder) =>
      all.flatMap((earlier) =>
        [...Array(mostBindings(binder)).keys()].map((it) => [...earlier, it]),
      ),
    [[]],
  );

function interpret(
  model: Model,
  item: Rule | Property,
  turns: readonly number[],
  state: Cells,
  reads: Set<number>,
): Outcome | undefined {
  const writes = new Map<number, Cell>();
  const positions = new Map(model.variables.map((variable, at) => [variable, at]));
  const place = placeOver(stateType(model), watched(state, reads, writes));
  const machine = new Machine(place, positions, new Set());
  try {
    for (const [at, binder] of item.binders.entries()) {
      const values = machine.bindings(binder);
      for (let turn = 0; turn <= turns[at]; turn++) if (values.next().done) return undefined;
    }
    if (!("guard" in item)) {
      return machine.test(item.condition)
        ? undefined
        : { writes: [], failure: `"${item.name}" is false` };
    }
    if (!machine.test(item.guard)) return undefined;
    machine.runBody(item.body);
    return { writes: Array.from(writes, ([at, value]) => ({ at, value })) };
  } catch (error) {
    if (error instanceof Dropped) return undefined;
    if (error instanceof Fault) {
      return { writes: [], failure: `"${item.name}" fails: ${error.name}` };
    }
    throw error;
  }
}

/** Stands in for a state, which it leaves unchanged. It notes each cell that is read before it is set. */
function watched(state: Cells, reads: Set<number>, writes: Map<number, Cell>): Cells {
  const read = (at: number): Cell => {
    if (writes.has(at)) return writes.get(at);
    reads.add(at);
    return state[at];
  };
  const slice = (start: number, end: number): Cells =>
    Array.from({ length: end - start }, (_, at) => read(start + at));
  return new Proxy<Cells>([], {
    get(_, key) {
      if (key !== "slice") throw new Error(`the interpreter used '${String(key)}' of a state`);
      return slice;
    },
    set: (_, key, value: Cell) => !!writes.set(Number(key), value),
  });
}
