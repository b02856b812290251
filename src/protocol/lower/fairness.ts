// Fairness constraints. A fair run does not put off any one message for ever, nor any one event at
// any one controller.

import type { Binder, Duty, Fairness } from "../../core/model.js";
import type { Controller } from "../chip/controller.js";
import type { Queue } from "../chip/queue.js";
import type { Specification } from "../spec/specification.js";
import type { Event } from "../spec/table.js";
import type { Strength } from "../syntax/tree.js";

export class DutyTable {
  private readonly conditions = new Map<Controller, Map<string, Fairness>>();

  constructor(private readonly spec: Specification) {}

  /** The binders choose a message's slot, or else the controller, the block and the access's parts. */
  of(
    controller: Controller,
    event: Event,
    binders: readonly Binder[],
    queue?: Queue,
  ): Duty | undefined {
    const strength = this.strengthOf(controller, event, queue);
    if (strength === "none") return undefined;
    const conditions = this.conditions.get(controller) ?? new Map<string, Fairness>();
    const fairness = conditions.get(event.name) ?? { name: event.name, strength };
    this.conditions.set(controller, conditions.set(event.name, fairness));
    // Fairness to a store does not promise that every word and value is stored.
    const subject = binders.filter(
      ({ variable }) => queue || ["self", "block"].includes(variable.name),
    );
    return { fairness, subject };
  }

  private strengthOf({ table }: Controller, { name, kind }: Event, queue?: Queue): Strength {
    const { fairness } = this.spec;
    const declared = fairness.get(name) ?? (queue && fairness.get(queue.network.name.text));
    if (declared) return declared.strength;
    const isOptional = table.controller.events.get(name)?.isOptional;
    return kind === "message" || (kind === "spontaneous" && !isOptional) ? "weak" : "none";
  }
}
