import { MAX_INTEGER } from "./limits.js";
import type { ArithmeticOperator, OrderOperator } from "./model.js";
import { range, type RangeType } from "./types.js";

/** The exact result; NaN for a division by zero; beyond `MAX_INTEGER` for an overflow. */
export function calculate(operator: ArithmeticOperator, a: number, b: number): number {
  // Adding zero turns -0 into 0.
  return rawResult(operator, a, b) + 0;
}

function rawResult(operator: ArithmeticOperator, a: number, b: number): number {
  switch (operator) {
    case "+":
      return a + b;
    case "-":
      return a - b;
    case "*":
      return a * b;
    case "/":
      return (a - (a % b)) / b;
    case "%":
      return a % b;
    case "&":
      return Number(BigInt(a) & BigInt(b));
    case "|":
      return Number(BigInt(a) | BigInt(b));
    case "^":
      return Number(BigInt(a) ^ BigInt(b));
    case "<<":
      return shiftLeft(a, b);
    case ">>":
      return shiftLeft(a, -b);
  }
}

/** As in Rumur, a negative distance shifts the other way, and 64 or more leaves nothing. */
const shiftLeft = (value: number, distance: number): number =>
  Math.abs(distance) >= 64 ? 0 : Math.floor(value * 2 ** distance);

export function compare<T extends number | bigint>(operator: OrderOperator, a: T, b: T): boolean {
  switch (operator) {
    case "<":
      return a < b;
    case "<=":
      return a <= b;
    case ">":
      return a > b;
    case ">=":
      return a >= b;
  }
}

export const hull = (a: RangeType, b: RangeType): RangeType =>
  range(Math.min(a.low, b.low), Math.max(a.high, b.high));

/** A range that holds every result. One that touches `MAX_INTEGER` means that it may overflow. */
export function resultRange(operator: ArithmeticOperator, a: RangeType, b: RangeType): RangeType {
  const clamp = (value: number): number => Math.max(-MAX_INTEGER, Math.min(MAX_INTEGER, value));
  const extremes = extremeResults(operator, a, b).map(clamp);
  return range(Math.min(...extremes), Math.max(...extremes));
}

function extremeResults(operator: ArithmeticOperator, a: RangeType, b: RangeType): number[] {
  const magnitude = Math.max(-a.low, a.high);
  switch (operator) {
    case "+":
    case "-":
    case "*":
      return [a.low, a.high].flatMap((x) => [b.low, b.high].map((y) => calculate(operator, x, y)));
    case "/":
      return [a.low >= 0 && b.low >= 0 ? 0 : -magnitude, magnitude];
    case "%": {
      const most = Math.max(0, Math.max(-b.low, b.high) - 1);
      return [a.low >= 0 ? 0 : -most, a.high <= 0 ? 0 : most];
    }
    case "&":
    case "|":
    case "^": {
      const bound = 2 * Math.max(1, magnitude, -b.low, b.high);
      return [a.low >= 0 && b.low >= 0 ? 0 : -bound - 1, bound];
    }
    case "<<":
    case ">>": {
      const furthestLeft = Math.max(0, Math.min(64, operator === "<<" ? b.high : -b.low));
      return [Math.min(0, a.low) * 2 ** furthestLeft, Math.max(0, a.high) * 2 ** furthestLeft];
    }
  }
}
