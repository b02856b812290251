// The meaning of rules and properties.

import type { Span } from "../../source/source.js";
import { triggerOf } from "../fairness.js";
import type {
  Binder,
  DeadlockMode,
  FaultKind,
  Mark,
  Model,
  Property,
  Rule,
  Variable,
} from "../model.js";
import { stateType } from "../places.js";
import type { RecordType } from "../types.js";
import {
  placeOver,
  readCells,
  sameCells,
  sortMultisets,
  undefinedCells,
  writeCells,
  type Cells,
  type Place,
} from "./cells.js";
import { Dropped, Fault } from "./fault.js";
import { Machine } from "./machine.js";

/** The values of a rule's or property's binders, by name. Aliases are left out. */
export type Arguments = Readonly<Record<string, Place>>;

/** One instance of a rule, tried in one state. */
export interface Firing {
  readonly rule: Rule;
  readonly args: Arguments;
  /** The values of the subject of the rule's duty. */
  readonly subject?: readonly Cells[];
  /** The state that it leads to, or as far as it got before a fault. */
  readonly state: Cells;
  readonly output: string;
  /** Whether an assumption drops that state. The firing still counts. */
  readonly excluded: boolean;
  /** Whether the way to a liveness goal must do without it; see `Rule.reliable`. */
  readonly isUnreliable?: boolean;
  readonly fault?: Fault;
  readonly faultInGuard?: boolean;
}

/** What is wrong with a state. */
export interface Violation {
  readonly kind: FaultKind | "invariant" | "deadlock";
  readonly name: string;
  readonly span?: Span;
  readonly check?: Fault["check"];
  readonly property?: Property;
  readonly args?: Arguments;
  /** The firing that fails, if the fault lies in one. */
  readonly firing?: Firing;
}

export class Interpreter {
  readonly type: RecordType;
  /** The cover statements passed so far. */
  readonly marksHit = new Set<Mark>();
  private readonly positions: ReadonlyMap<Variable, number>;

  constructor(readonly model: Model) {
    this.type = stateType(model);
    this.positions = new Map(model.variables.map((variable, at) => [variable, at]));
  }

  blank(): Cells {
    return undefinedCells(this.type);
  }

  starts(): Firing[] {
    return [...this.firingsFrom()];
  }

  /** Every enabled instance, in the model's order, but for those that an `assume` statement drops. */
  successors(state: Cells): Firing[] {
    return [...this.firingsFrom(state)];
  }

  /** The successors, or with no state the starts, one at a time: there may be millions. They can be limited to one rule. */
  firingsFrom(state?: Cells, only?: Rule): Generator<Firing> {
    const { rules, starts } = this.model;
    if (!state) return this.fireAll(starts, this.blank());
    // The rules that may outrank it still have their guards tested.
    const relevant = only
      ? rules.filter((it) => it === only || it.priority < only.priority)
      : rules;
    return this.fireAll(relevant, state, only);
  }

  /** The property's value for each instance. Throws a `Fault`. */
  *instances(property: Property, state: Cells): Generator<{ args: Arguments; holds: boolean }> {
    const machine = this.machineOn(state);
    for (const _ of allBindings(machine, property.binders)) {
      yield {
        args: argumentsOf(machine, property.binders),
        holds: machine.test(property.condition),
      };
    }
  }

  /** The first of: a property that fails; deadlock; a guard that fails; a rule that fails. */
  violation(state: Cells, deadlock: DeadlockMode): Violation | undefined {
    return this.tiedViolations(state, deadlock)[0];
  }

  /** That violation, and after it the other guards or rules that fail if it is one of those. */
  tiedViolations(state: Cells, deadlock: DeadlockMode): Violation[] {
    for (const property of this.model.properties) {
      const violation = property.kind !== "assumption" && this.propertyViolation(property, state);
      if (violation) return [violation];
    }
    const faulty: Firing[] = [];
    let canMove = deadlock === "off";
    for (const firing of this.firingsFrom(state)) {
      if (firing.fault) faulty.push(firing);
      canMove ||= deadlock === "stuck" || faulty.length > 0 || !sameCells(firing.state, state);
    }
    return canMove ? firstFaults(faulty) : [{ kind: "deadlock", name: "deadlock" }];
  }

  private propertyViolation(property: Property, state: Cells): Violation | undefined {
    const { kind, name, span } = property;
    try {
      for (const { args, holds } of this.instances(property, state)) {
        if (kind === "invariant" && !holds) return { kind, name, span, property, args };
      }
      // Only a fault in it matters here.
      if (property.trigger) Array.from(this.instances(triggerOf(property), state));
    } catch (error) {
      return { ...asFault(error), property };
    }
    return undefined;
  }

  /** The machine changes `state` in place. */
  machineOn(state: Cells): Machine {
    return new Machine(placeOver(this.type, state), this.positions, this.marksHit);
  }

  /** The enabled instances of these rules, which may be restricted copies of the model's. */
  *fireAll(rules: readonly Rule[], state: Cells, only?: Rule): Generator<Firing> {
    const working = [...state];
    let lowestEnabled = Infinity;
    for (const rule of rules.toSorted((a, b) => a.priority - b.priority)) {
      const machine = this.machineOn(working);
      try {
        for (const _ of allBindings(machine, rule.binders)) {
          machine.output = "";
          if (!machine.test(rule.guard) || rule.priority > lowestEnabled) continue;
          lowestEnabled = rule.priority;
          if (only && rule !== only) break;
          const isUnreliable = rule.reliable && !machine.test(rule.reliable);
          const firing = this.fire(rule, machine, working);
          if (firing) yield isUnreliable ? { ...firing, isUnreliable } : firing;
          writeCells(placeOver(this.type, working), state);
        }
      } catch (error) {
        const [fault, args] = [asFault(error), argumentsOf(machine, rule.binders)];
        yield { rule, args, state, output: "", excluded: false, fault, faultInGuard: true };
      }
    }
  }

  private fire(rule: Rule, machine: Machine, working: Cells): Firing | undefined {
    const args = argumentsOf(machine, rule.binders);
    const subject = rule.duty?.subject.map((each) => readCells(machine.boundValue(each) as Place));
    try {
      machine.runBody(rule.body);
      const state = this.sorted(working);
      const excluded = !this.meetsAssumptions(state);
      return { rule, args, subject, state, output: machine.output, excluded };
    } catch (error) {
      if (error instanceof Dropped) return undefined;
      const [fault, state] = [asFault(error), this.sorted(working)];
      return { rule, args, state, output: machine.output, excluded: false, fault };
    }
  }

  private sorted(working: Cells): Cells {
    const state = [...working];
    sortMultisets(placeOver(this.type, state));
    return state;
  }

  private meetsAssumptions(state: Cells): boolean {
    for (const property of this.model.properties.filter(({ kind }) => kind === "assumption")) {
      for (const { holds } of this.instances(property, state)) if (!holds) return false;
    }
    return true;
  }
}

/** Faults in guards come first, because their traces can be a step shorter. */
export function firstFaults(firings: readonly Firing[]): Violation[] {
  const inGuards = firings.filter((each) => each.faultInGuard);
  return (inGuards.length > 0 ? inGuards : firings).flatMap((firing) =>
    firing.fault ? [{ ...firing.fault, firing }] : [],
  );
}

function asFault(error: unknown): Fault {
  if (error instanceof Fault) return error;
  throw error;
}

export function* allBindings(
  machine: Machine,
  binders: readonly Binder[],
  from = 0,
): Generator<void> {
  if (from === binders.length) return yield;
  for (const _ of machine.bindings(binders[from])) yield* allBindings(machine, binders, from + 1);
}

/** A `choose` shows the element that it chose. Binders not yet bound are left out. */
export function argumentsOf(machine: Machine, binders: readonly Binder[]): Arguments {
  return Object.fromEntries(
    binders.flatMap((binder) => {
      const place = binder.kind !== "alias" && machine.boundValue(binder);
      return place ? [[binder.variable.name, placeOver(place.type, readCells(place))]] : [];
    }),
  );
}
