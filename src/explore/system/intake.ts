import { Scatter, type ScatterShape } from "../store/scatter.js";
import type { Expander } from "./expander.js";

/** Stores states that come from another rank or from a checkpoint, keeping their order. */
export class Intake {
  private readonly scatter: Scatter;
  private origin = 0;

  constructor(
    private readonly expander: Expander,
    input: ScatterShape["input"],
  ) {
    const { outboxes, image } = expander.plan;
    const shape = { ...outboxes, stateBytes: image.map.stateBytes, input, by: "shard" as const };
    this.scatter = new Scatter(shape, (box) => this.store(box));
  }

  /** `origin` is the rank that owns their parents. */
  add(items: Uint8Array, origin = 0): void {
    this.origin = origin;
    this.scatter.add(items);
    this.scatter.lengths.forEach((length, box) => length > 0 && this.store(box));
  }

  private store(box: number): void {
    this.expander.accept(box, this.scatter.take(box), this.origin);
  }
}
