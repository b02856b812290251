// The code that makes dead fields undefined, so that states which differ only in those are one.

import * as build from "../core/expressions.js";
import type { Expression, Model, Routine, Statement } from "../core/model.js";
import { stateType } from "../core/places.js";
import * as act from "../core/statements.js";
import type { RecordType, SimpleType } from "../core/types.js";
import {
  allVariants,
  bit,
  blankVariant,
  has,
  tagOf,
  type Bits,
  type Liveness,
} from "./variants.js";

export interface Forgetting {
  /** Works on the state, and cannot fail. */
  readonly routine: Routine;
  /** The variables and fields that it forgets in some variant, as in `response_to_L1.from`. */
  readonly names: readonly string[];
}

export function forgetting(model: Model, liveness: Liveness): Forgetting | undefined {
  const { span, variables } = model;
  const names: string[] = [];

  function inPlace(place: Expression, name: string): Statement[] {
    const { type } = place;
    if (type.kind === "record") {
      const fields = type.fields.map((field, index): Expression => {
        return { kind: "field", span, type: field.type, record: place, index };
      });
      return inFields(type, fields, `${name}.`);
    }
    if (type.kind !== "array" && type.kind !== "multiset") return [];
    const binder =
      type.kind === "array" ? act.each(span, "each", type.index) : act.choose(span, "slot", place);
    const body = inPlace(build.element(span, place, build.read(span, binder.variable)), name);
    return body.length > 0 ? [act.bind(span, binder, body)] : [];
  }

  function inFields(record: RecordType, fields: Expression[], prefix: string): Statement[] {
    return fields.flatMap((field, at) => {
      const [dead, name] = [liveness.deadVariants(record, at), prefix + record.fields[at].name];
      // A tagged record is seldom blank unless all of it is, so that case is not worth a test.
      const isOnlyBlank = tagOf(record) >= 0 && dead === bit(blankVariant(record));
      if (dead === 0n || isOnlyBlank) return inPlace(field, name);
      names.push(name);
      const body = [act.assign(span, field, build.undefinedValue(span, field.type))];
      if (dead === allVariants(record)) return body;
      const condition = isAmong(record, fields[tagOf(record)], dead);
      return [act.branch(span, [{ condition, body }], inPlace(field, name))];
    });
  }

  /** It tests whichever list is the shorter. */
  function isAmong(record: RecordType, tag: Expression, wanted: Bits): Expression {
    const blank = blankVariant(record);
    const all = Array.from({ length: blank + 1 }, (_, variant) => variant);
    const is = (variant: number): Expression =>
      variant === blank
        ? build.isUndefined(span, tag)
        : build.equal(span, tag, build.literal(span, tag.type as SimpleType, variant));
    const [inside, outside] = [true, false].map((side) =>
      all.filter((variant) => has(wanted, variant) === side).map(is),
    );
    return inside.length <= outside.length
      ? build.logic(span, "or", inside)
      : build.not(span, build.logic(span, "or", outside));
  }

  const places = variables.map((variable) => build.read(span, variable));
  const statements = inFields(stateType(model), places, "");
  if (statements.length === 0) return undefined;
  return {
    routine: { name: "forget", span, parameters: [], body: { locals: [], statements } },
    names,
  };
}
