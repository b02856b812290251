// Caches, blocks, words and values are scalarsets until the model does something that could tell
// their members apart. Lowering then starts again with that kind as an enum. So symmetry is used
// only where it is sound, and no author has to remember a switch.

import {
  conditional,
  convert,
  defined,
  equal,
  integer,
  literal,
  order,
} from "../../core/expressions.js";
import type { Expression } from "../../core/model.js";
import { partsOf, range, valueCount, type Type, type UnionPart } from "../../core/types.js";
import type { Span } from "../../source/source.js";

/** Thrown to start lowering again. */
export class LosesSymmetry {
  constructor(
    readonly name: string,
    /** The loop whose order matters. Asking for numbers is deliberate, and has none. */
    readonly loop?: Span,
  ) {}
}

export function identityType(
  name: string,
  size: number,
  numbered: Pick<ReadonlySet<string>, "has">,
): UnionPart {
  if (size > 1 && !numbered.has(name)) return { kind: "scalarset", name, size, first: 0 };
  return { kind: "enum", name, members: Array.from({ length: size }, (_, at) => `${name}_${at}`) };
}

export function giveUpSymmetry(type: Type, loop?: Span): void {
  const symmetric = partsOf(type).find(({ kind }) => kind === "scalarset");
  if (symmetric) throw new LosesSymmetry(symmetric.name as string, loop);
}

/** `choices[position]`, as a balanced tree of tests. The position must be in range. */
export function pick(
  span: Span,
  position: Expression,
  choices: readonly Expression[],
  first = 0,
): Expression {
  if (position.kind === "literal") return { ...choices[position.value - first], span };
  if (choices.length === 1) return choices[0];
  const half = choices.length >> 1;
  const [low, high] = [
    pick(span, position, choices.slice(0, half), first),
    pick(span, position, choices.slice(half), first + half),
  ];
  return conditional(span, order(span, "<", position, integer(span, first + half)), low, high);
}

/** A member's position in its enum or identity type, from 0. */
export function numberOf(span: Span, value: Expression, type: UnionPart): Expression {
  giveUpSymmetry(type);
  const member = defined(convert(value, type));
  if (member.kind === "literal") return integer(span, member.value);
  let number = integer(span, valueCount(type) - 1);
  for (let at = valueCount(type) - 2; at >= 0; at--) {
    number = conditional(
      span,
      equal(span, member, literal(span, type, at)),
      integer(span, at),
      number,
    );
  }
  return number;
}

export function memberAt(span: Span, position: Expression, type: UnionPart): Expression {
  giveUpSymmetry(type);
  const members = Array.from({ length: valueCount(type) }, (_, at) => literal(span, type, at));
  const checked = convert(position, range(0, members.length - 1));
  // With one member the test is still made, so that a position out of range fails.
  return members.length > 1
    ? pick(span, checked, members)
    : conditional(span, equal(span, checked, integer(span, 0)), members[0], members[0]);
}

/** The ways in which code can tell members apart. */
export interface Numbering {
  readonly numberOf: typeof numberOf;
  readonly memberAt: typeof memberAt;
  /** Notes a loop whose outcome may depend on the order of the members. */
  followOrder(type: Type, loop: Span): void;
}

export const IN_STEPS: Numbering = { numberOf, memberAt, followOrder: giveUpSymmetry };
