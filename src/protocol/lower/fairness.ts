// What a run must not neglect for ever: each single message, and each event at each controller.

import type { Binder, Duty, Fairness } from "../../core/model.js";
import type { Controller } from "../chip/controller.js";
import type { Queue } from "../chip/queue.js";
import type { Specification } from "../spec/specification.js";
import type { Event } from "../spec/table.js";
import type { Strength } from "../syntax/tree.js";

export class Duties {
  private readonly conditions = new Map<Controller, Map<string, Fairness>>();

  constructor(private readonly spec: Specification) {}

  /** The binders are those of the occasion: a message's slot, or else who, where and what. */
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
    // A core that is fair to its stores still picks their words and values.
    const subject = binders.filter(({ variable }) => queue || /^(self|block)$/.test(variable.name));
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
