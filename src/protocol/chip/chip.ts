import type { Expression, Variable } from "../../core/model.js";
import type { Span } from "../../source/source.js";
import type { Controller, Register } from "./controller.js";
import type { Cores } from "./cores.js";
import type { MessageKind, Queue } from "./queue.js";
import type { Shape } from "./shape.js";
import { all, not, over } from "./values.js";

/** A variable of the model's own that only its properties can read. */
export interface Ghost {
  readonly register: Register;
  readonly variable: Variable;
}

/** All the state of a protocol on its chip. */
export interface Chip {
  readonly shape: Shape;
  readonly controllers: readonly Controller[];
  readonly cache: Controller;
  readonly messages: ReadonlyMap<string, MessageKind>;
  readonly queues: readonly Queue[];
  readonly cores: Cores;
  readonly ghosts: ReadonlyMap<string, Ghost>;
}

/** One queue for each multiset, which leaves out all but the first of each bus. */
export const distinctQueues = ({ queues }: Chip): Queue[] =>
  queues.filter((queue) => (queue.bus?.queues[0] ?? queue) === queue);

/** No access is waiting, no retired store is yet to be performed, and no message is in flight. */
export function isQuiet(span: Span, chip: Chip): Expression {
  const { cores, shape } = chip;
  const areIdle = over("forall", span, shape.cache, (core) => cores.isAtRest(span, core));
  return all(span, areIdle, ...distinctQueues(chip).map((queue) => not(queue.any(span))));
}
