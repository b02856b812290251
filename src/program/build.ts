// Builds the control graphs of a program from the trees of its processes.

import { reject } from "../source/diagnostic.js";
import { assume, type Edge, type Forbidden, type Instruction, type Process } from "./program.js";
import { not } from "./terms.js";
import type {
  Conditional,
  Label,
  Place,
  ProcessTree,
  Statements,
  Step,
  StepWording,
  TreeStatement,
} from "./tree.js";

export const MAX_EDGES = 20_000;

const ROLES = { read: "load", write: "store", atomic: "update", local: "result", trap: "fault" };

/** Where the statements of a tree are in its graph. */
export interface TreeMap {
  readonly labels: ReadonlyMap<Label, number>;
  /** In the order of the tree. A place at the end of a branch has no control state of its own. */
  readonly places: ReadonlyMap<Place, number>;
  /** Positions in the process's `edges`. A conditional has its true edge first. */
  readonly edges: ReadonlyMap<Step | Conditional, readonly number[]>;
}

export interface Graphs {
  readonly processes: Process[];
  /** By process. */
  readonly maps: readonly TreeMap[];
  /** The states that the `fail` statements stand for. */
  readonly failures: Forbidden[];
}

export function buildGraphs(trees: readonly ProcessTree[]): Graphs {
  const built = trees.map((tree) => new GraphBuilder(tree).build());
  return {
    processes: built.map(({ process }) => process),
    maps: built.map(({ map }) => map),
    failures: built.flatMap(({ failures }, process) =>
      failures.map(({ node, failure }) => ({
        ...failure,
        at: trees.map((_, at) => (at === process ? node : undefined)),
      })),
    ),
  };
}

interface FailingNode {
  readonly node: number;
  readonly failure: Omit<Forbidden, "at">;
}

/** Each method adds statements that start at a node, and gives the node after them. */
class GraphBuilder {
  private readonly edges: Edge[] = [];
  private readonly labels = new Map<Label, number>();
  private readonly places = new Map<Place, number>();
  private readonly edgesOf = new Map<Step | Conditional, number[]>();
  private readonly failures = new Map<string, FailingNode>();
  /** The edges that arrive at one of these nodes arrive at its target instead. */
  private readonly merged = new Map<number, Label | number>();
  private nodeCount = 1;

  constructor(private readonly tree: ProcessTree) {}

  build(): { process: Process; map: TreeMap; failures: FailingNode[] } {
    const end = this.sequence(0, this.tree.body);
    let nodeCount = 0;
    const own = Array.from({ length: this.nodeCount }, (_, node) =>
      this.merged.has(node) ? -1 : nodeCount++,
    );
    const numbers = own.map((_, node) => own[this.resolve(node)]);
    const places = new Map(
      [...this.places].flatMap(([place, node]) => (own[node] < 0 ? [] : [[place, own[node]]])),
    );
    const placed = new Set(places.values());
    const process: Process = {
      name: this.tree.name,
      nodeCount,
      edges: this.edges.map((edge) => ({
        ...edge,
        from: numbers[edge.from],
        to: numbers[edge.to],
      })),
      end: numbers[end],
      inner: new Set(own.filter((node) => node >= 0 && !placed.has(node))),
      sites: new Map(
        [...places].flatMap(([{ site }, node]) => (site === undefined ? [] : [[node, site]])),
      ),
    };
    const labels = new Map([...this.labels].map(([label, node]) => [label, numbers[node]]));
    return {
      process,
      map: { labels, places, edges: this.edgesOf },
      failures: [...this.failures.values()].map((each) => ({ ...each, node: numbers[each.node] })),
    };
  }

  private sequence(from: number, body: Statements): number {
    return body.reduce((node, statement) => this.statement(node, statement), from);
  }

  private statement(from: number, statement: TreeStatement): number {
    switch (statement.kind) {
      case "step":
        return this.step(from, statement);
      case "if":
        return this.conditional(from, statement);
      case "choice":
        return this.joined(statement.branches.map((branch) => this.sequence(from, branch)));
      case "place":
        this.places.set(statement, from);
        return from;
      case "label":
        this.labels.set(statement.label, from);
        return from;
      case "goto":
        this.merged.set(from, statement.label);
        return this.nodeCount++;
      case "fail":
        return this.fail(from, statement.failure);
    }
  }

  /** Ways that start with the same barrier share it, so that a process cannot take the wrong one. */
  private step(from: number, statement: Step): number {
    const { ways, wording } = statement;
    const [to, first] = [this.nodeCount++, this.edges.length];
    const afterBarrier = new Map<string, number>();
    for (const chain of ways) {
      chain.reduce((node, instruction, at) => {
        const role = instruction.kind === "barrier" ? instruction.barrier : ROLES[instruction.kind];
        const isLast = at === chain.length - 1;
        const isShared = at === 0 && !isLast && instruction.kind === "barrier";
        if (isShared && afterBarrier.has(role)) return afterBarrier.get(role) as number;
        const next = isLast ? to : this.nodeCount++;
        if (isShared) afterBarrier.set(role, next);
        const text = chain.length > 1 ? `${role} of ${wording.text}` : wording.text;
        this.edge(node, next, instruction, { ...wording, text });
        return next;
      }, from);
    }
    this.noteEdges(statement, first);
    return to;
  }

  private conditional(from: number, statement: Conditional): number {
    const { test, wording, outcomes = ["true", "false"], then, otherwise } = statement;
    const [yes, no, first] = [this.nodeCount++, this.nodeCount++, this.edges.length];
    this.edge(from, yes, assume(test), { ...wording, outcome: outcomes[0] });
    this.edge(from, no, assume(not(test)), { ...wording, outcome: outcomes[1] });
    this.noteEdges(statement, first);
    return this.joined([this.sequence(yes, then), this.sequence(no, otherwise)]);
  }

  /** The copies of one failure, as in a helper that is called twice, share a node. */
  private fail(from: number, failure: FailingNode["failure"]): number {
    const key = `${failure.span.start} ${failure.name}`;
    const earlier = this.failures.get(key);
    if (earlier) this.merged.set(from, earlier.node);
    else this.failures.set(key, { node: from, failure });
    return this.nodeCount++;
  }

  private joined(ends: readonly number[]): number {
    for (const end of ends) this.merged.set(end, this.nodeCount);
    return this.nodeCount++;
  }

  private edge(from: number, to: number, instruction: Instruction, wording: StepWording): void {
    if (this.edges.length === MAX_EDGES) {
      reject(wording.span, `${this.tree.name} has more than 20,000 instructions`);
    }
    this.edges.push({ ...wording, from, to, instruction });
  }

  private noteEdges(statement: Step | Conditional, first: number): void {
    const length = this.edges.length - first;
    this.edgesOf.set(
      statement,
      Array.from({ length }, (_, at) => first + at),
    );
  }

  private resolve(node: number): number {
    for (let target; (target = this.merged.get(node)) !== undefined;) {
      node = typeof target === "number" ? target : (this.labels.get(target) as number);
    }
    return node;
  }
}
