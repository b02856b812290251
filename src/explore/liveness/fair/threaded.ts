import type { DutyGraph, Responses } from "./graph.js";

/**
 * Follows one real instance of a response through the graph, under whatever name it has in each
 * state. A node is a state with one of those names, and is numbered `state * width + lane`.
 */
export class ThreadedGraph {
  readonly width: number;
  readonly size: number;
  /** For each renaming and lane, the next lane. */
  readonly moves: Uint32Array;

  /** `instances` has one for each lane, and no renaming leads out of them. */
  constructor(
    readonly graph: DutyGraph,
    readonly instances: readonly number[],
    private readonly responses: Responses,
  ) {
    const { names, firsts, renamingCount } = graph;
    const width = (this.width = instances.length);
    const lanes = new Map(instances.map((instance, lane) => [instance, lane]));
    this.size = firsts.length * width;
    this.moves = new Uint32Array(renamingCount * width).map(
      (_, at) => lanes.get(names.instance(Math.floor(at / width), instances[at % width])) as number,
    );
  }

  stateOf(node: number): number {
    return (node / this.width) | 0;
  }

  /** The node to which an edge of this node's state leads. */
  follow(edge: number, node: number): number {
    const { graph, width } = this;
    return graph.targets[edge] * width + this.moves[graph.renamings[edge] * width + (node % width)];
  }

  /** The frame after an edge, given the frame before it. */
  frameAfter(edge: number, frame: number): number {
    const { names, renamings } = this.graph;
    return names.compose(frame, names.inverse(renamings[edge]));
  }

  isTriggered(node: number): boolean {
    return this.responses.isTriggered(this.stateOf(node), this.instances[node % this.width]);
  }

  isAnswered(node: number): boolean {
    return this.responses.isAnswered(this.stateOf(node), this.instances[node % this.width]);
  }
}
