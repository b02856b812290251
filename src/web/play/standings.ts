// How each property stands in one state of a run.

import type { Cells } from "../../core/interpreter/cells.js";
import { Fault } from "../../core/interpreter/fault.js";
import type { Interpreter } from "../../core/interpreter/interpreter.js";
import type { Property } from "../../core/model.js";
import type { Turn } from "./game.js";
import type { Playable } from "./playable.js";

const KINDS = ["invariant", "goal", "waived", "cover"] as const;

export interface Standing {
  readonly name: string;
  /** A `goal` need not hold in every state, but must stay within reach. */
  readonly kind: (typeof KINDS)[number];
  /** Nothing if it cannot be evaluated. A cover holds once the run has reached it. */
  readonly holds?: boolean;
  /** The first step that reached a cover, or that broke a waived property. */
  readonly since?: number;
}

export class Standings {
  private readonly reached = new WeakMap<Turn, ReadonlySet<string>>();

  constructor(
    private readonly playable: Playable,
    private readonly interpreter: Interpreter,
  ) {}

  /** At the end of a run. */
  of(run: readonly Turn[]): Standing[] {
    const { subject, marks, waived } = this.playable;
    // A step that fails leaves only a part of a state.
    const { state } = run.findLast(({ fault }) => !fault) ?? run[0];
    const cover = ({ name }: Pick<Property, "name">): Standing => {
      const since = run.findIndex((turn) => this.reachedBy(turn).has(name));
      const kind = waived.includes(name) ? "waived" : "cover";
      return { name, kind, holds: since >= 0, since: since < 0 ? undefined : since };
    };
    const judged = subject.model.properties.flatMap((property): Standing[] => {
      const { kind, name } = property;
      if (kind === "assumption") return [];
      if (kind === "cover") return [cover(property)];
      const holds = this.values(property, state)?.every(Boolean);
      return [{ name, kind: kind === "invariant" ? kind : "goal", holds }];
    });
    return joined([...judged, ...marks.map(cover)]).sort(
      (a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind),
    );
  }

  private reachedBy(turn: Turn): ReadonlySet<string> {
    const { properties } = this.playable.subject.model;
    const isHit = (each: Property): boolean =>
      each.kind === "cover" && !turn.fault && Boolean(this.values(each, turn.state)?.some(Boolean));
    const names =
      this.reached.get(turn) ??
      new Set([...properties.filter(isHit), ...turn.marks].map(({ name }) => name));
    this.reached.set(turn, names);
    return names;
  }

  private values(property: Property, state: Cells): boolean[] | undefined {
    try {
      return Array.from(this.interpreter.instances(property, state), ({ holds }) => holds);
    } catch (error) {
      if (error instanceof Fault) return undefined;
      throw error;
    }
  }
}

/** Properties of one name and kind are parts of one property. */
function joined(standings: readonly Standing[]): Standing[] {
  const byName = new Map<string, Standing>();
  for (const each of standings) {
    const key = `${each.kind} ${each.name}`;
    if (byName.get(key)?.holds ?? !byName.has(key)) byName.set(key, each);
  }
  return [...byName.values()];
}
