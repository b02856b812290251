// Integer operations on i64s, with only those checks that the operands' ranges leave necessary.

import { MAX_INTEGER } from "../../core/limits.js";
import type { ExpressionOf, OrderOperator } from "../../core/model.js";
import type { RangeType } from "../../core/types.js";
import { i64, NOTHING, productMayWrap, type Code, type Label } from "../wasm/code.js";
import { bind, bindBoth, jumpIf, seq, when } from "../wasm/control.js";

/** Fails unless `low <= value <= high`. */
export const checkRange = (value: Code, low: number, high: number, fault: Label): Code =>
  jumpIf(value.sub(low).above(BigInt(high) - BigInt(low)), fault);

export function arithmetic(
  source: ExpressionOf<"arithmetic">,
  a: Code,
  b: Code,
  fault: Label,
): Code {
  const { low, high } = source.type as RangeType;
  const mayOverflow = low <= -MAX_INTEGER || high >= MAX_INTEGER;
  const result = operate(source, a, b, mayOverflow, fault);
  if (!mayOverflow) return result;
  return bind(result, (value) => seq(checkRange(value, -MAX_INTEGER, MAX_INTEGER, fault), value));
}

function operate(
  { operator }: ExpressionOf<"arithmetic">,
  a: Code,
  b: Code,
  mayOverflow: boolean,
  fault: Label,
): Code {
  switch (operator) {
    case "+":
      return a.add(b);
    case "-":
      return a.sub(b);
    case "*":
      if (!mayOverflow) return a.mul(b);
      return bindBoth(a, b, (x, y) => seq(jumpIf(productMayWrap(x, y), fault), x.mul(y)));
    case "/":
    case "%":
      return bindBoth(a, b, (x, y) =>
        seq(jumpIf(y.isZero(), fault), operator === "/" ? x.div(y) : x.rem(y)),
      );
    case "&":
      return a.and(b);
    case "|":
      return a.or(b);
    case "^":
      return a.xor(b);
    case "<<":
    case ">>":
      return bindBoth(a, operator === "<<" ? b : i64(0).sub(b), (x, by) => {
        const shifted = x.shl(by);
        const check = mayOverflow ? jumpIf(shifted.shrSigned(by).ne(x), fault) : NOTHING;
        const inRange = when(by.lt(0), x.shrSigned(i64(0).sub(by)), seq(check, shifted));
        return when(by.add(63).above(126), i64(0), inRange);
      });
  }
}

export function order(operator: OrderOperator, a: Code, b: Code): Code {
  switch (operator) {
    case "<":
      return a.lt(b);
    case "<=":
      return a.le(b);
    case ">":
      return a.gt(b);
    case ">=":
      return a.ge(b);
  }
}
