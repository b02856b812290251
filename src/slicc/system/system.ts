// The whole state: controllers, buffers, memory, and what the checks need to remember.

import type { Expression, Mark, Routine, Variable } from "../../core/model.js";
import { BOOLEAN, range } from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import type { Settings } from "../setup/settings.js";
import { REQUESTS, type Buffer, type Wiring } from "../setup/wiring.js";
import {
  hasCore,
  isDma,
  objectsOf,
  type MachineType,
  type Port,
  type Protocol,
} from "../types/symbols.js";
import { Bounds, type Purpose } from "./bounds.js";
import { arrayOf, Build, FLAG, once, recordOf } from "./build.js";
import { Controller } from "./controller.js";
import { Identities } from "./identities.js";
import { Queue } from "./queue.js";
import type { Usage } from "./usage.js";
import { Values } from "./values.js";

export const STANDARD = [
  "unhandled-message",
  "swmr",
  "data-value",
  "eviction-notice",
  "deadlock",
  "progress",
] as const;
export type Standard = (typeof STANDARD)[number];

export interface Plan {
  readonly protocol: Protocol;
  readonly wiring: Wiring;
  readonly settings: Settings;
  readonly usage: Usage;
  readonly skipped: readonly string[];
  readonly isSymmetric: boolean;
  /** Whether a missing transition is noted and the search goes on without that step. */
  readonly listsMissing: boolean;
  readonly purpose: Purpose;
  /** Whether the protocol counts tokens, which its integers must then be able to hold. */
  readonly needsTokens: boolean;
}

/** A cell of a machine's table. */
export interface CellMark extends Mark {
  readonly machine: MachineType;
  readonly state: number;
  readonly event: number;
}

export const cellName = ({ name }: MachineType, state: string, event: string): string =>
  `${name} (${state}, ${event})`;

export class System {
  readonly b: Build;
  readonly ids: Identities;
  readonly values: Values;
  readonly bounds: Bounds;
  readonly controllers: readonly Controller[];
  readonly queues: readonly Queue[];
  readonly cells: CellMark[] = [];
  readonly memory: Variable;
  /** The values that each block may have now. There are several only when a DMA write races. */
  readonly current: Variable;
  /** What a step needs while it runs. It is blank between steps. */
  readonly step: Variable;

  constructor(readonly plan: Plan) {
    const { protocol, settings, usage } = plan;
    const b = (this.b = new Build(protocol.name));
    this.ids = new Identities(settings, plan.isSymmetric);
    const values = (this.values = new Values(settings, this.ids, usage));
    if (plan.needsTokens) values.maxTokens();
    this.bounds = new Bounds(b, plan.purpose);
    this.controllers = [...this.ids.parts].map(
      ([machine, id]) => new Controller(protocol, machine, id, values, this.ids.set),
    );
    this.queues = this.controllers.flatMap((controller) =>
      controller.machine.inPorts.flatMap((port) => this.queueFor(controller, port)),
    );
    this.memory = b.variable("state", "memory", arrayOf(values.block, values.data));
    this.current = b.variable(
      "state",
      "current",
      arrayOf(values.block, arrayOf(values.value, FLAG)),
    );
    const step = {
      rank: range(0, 999),
      value: values.value,
      hasNotified: arrayOf(values.block, FLAG),
    };
    this.step = b.variable("state", "step", recordOf("Step", step));
  }

  get variables(): Variable[] {
    const parts = [...this.controllers, ...this.queues].map(({ variable }) => variable);
    return [...parts, this.memory, this.current, this.step, this.bounds.isCut];
  }

  /** The controllers that make accesses. */
  get agents(): Controller[] {
    return this.controllers.filter(({ machine }) => hasCore(machine) || isDma(machine));
  }

  /** Whether no message, access, TBE or timer is left. */
  readonly isDrained = once((): Routine => {
    const { b, values } = this;
    const isIdle = (controller: Controller, self: Expression): Expression =>
      b.and(
        this.agents.includes(controller)
          ? b.isBlank(controller.part(b, self, "$access", "kind"))
          : b.truth(true),
        controller.parksRequests
          ? b.isBlank(controller.part(b, self, "$isOwedWakeUp"))
          : b.truth(true),
        b.not(controller.anyHolds(b, self, ["TBETable"])),
        ...objectsOf(controller.machine, "TimerTable").flatMap(({ name }) =>
          values.blocks(b).map((block) => b.isBlank(controller.part(b, self, name, block))),
        ),
      );
    const idle = this.controllers.map((each) =>
      b.quantify("forall", each.id, (self) => isIdle(each, self)),
    );
    const drained = b.and(...idle, ...this.queues.map((queue) => queue.isEmpty()));
    return b.routine("is drained", { takes: {}, result: BOOLEAN }, () => [
      b.leave(BOOLEAN, drained),
    ]);
  });

  checks(property: Standard): boolean {
    return !this.plan.skipped.includes(property);
  }

  inStep(b: Build, name: "rank" | "value" | "hasNotified"): Expression {
    return b.at(this.step, name);
  }

  /** Nothing if no message ever gets there. */
  queueOf(machine: MachineType, buffer: string): Queue | undefined {
    return this.queues.find(({ shape }) => shape.buffer.name === `${machine.name}.${buffer}`);
  }

  private queueFor({ machine, id }: Controller, port: Port): Queue[] {
    const { wiring, usage, settings } = this.plan;
    const buffer = wiring.bufferOf(port.buffer);
    if (!buffer && port.buffer.type.name !== "TimerTable") {
      reject(port.declaration.buffer, `an in_port on a ${port.buffer.type.name} is not modelled`);
    }
    if (machine.inPorts.find((other) => other.buffer === port.buffer) !== port) {
      reject(port.declaration.buffer, "two in_ports on one buffer are not modelled");
    }
    if (!buffer || !usage.isNeeded(buffer)) return [];
    const isOrderedPath = (sender: Buffer): boolean =>
      settings.count(sender.machine) > 0 &&
      wiring.receiversOf(sender).includes(buffer) &&
      wiring.keepsOrder(sender, buffer);
    const agents = this.agents.reduce((sum, each) => sum + settings.count(each.machine), 0);
    const usual = settings.bound("QUEUE", 2 * agents * this.values.block.members.length + 2);
    const queue = new Queue({
      ...{ buffer, port, receiver: id, block: this.values.block, bounds: this.bounds },
      message: this.values.message(port.message),
      // Each core has one request at most, and there may be one phantom.
      capacity: port.buffer.name === REQUESTS ? settings.count(machine) + 1 : usual,
      sender: wiring.buffers.some(isOrderedPath) ? this.ids.member : undefined,
    });
    return [queue];
  }
}
