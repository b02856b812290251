// For programs that declare their domains: a value is its own code.

import { integer } from "../../core/expressions.js";
import type { Expression } from "../../core/model.js";
import { range, type RangeType } from "../../core/types.js";
import type { ValueRange, Program } from "../program.js";
import type { Term } from "../terms.js";
import { all, any, calculate, choice, compare, equal, not } from "./code.js";
import type { Encoding, TermScope } from "./encoding.js";
import { MAX_STALE_VALUES } from "./memory.js";
import { possibleValues } from "./possible-values.js";

/** Up to this size a domain costs too little to be worth narrowing. */
const SMALL_DOMAIN = 16;

export function directEncoding(program: Program): Encoding {
  const types = narrowedTypes(program);
  return { typeOf: (cell) => types[cell], codeOf: Number, valueOf: BigInt, value, test };
}

/** Generous domains are common, and under SiSD every value of a variable costs a bit in each cache. */
function narrowedTypes(program: Program): RangeType[] {
  const declared = program.cells.map(({ domain }) =>
    range((domain as ValueRange).low, (domain as ValueRange).high),
  );
  if (declared.every(({ low, high }) => high - low < SMALL_DOMAIN)) return declared;
  const { values, isComplete } = possibleValues(program, () => MAX_STALE_VALUES);
  const lists = values.map((each) => [...each].map(Number));
  return isComplete ? lists.map((list) => range(Math.min(...list), Math.max(...list))) : declared;
}

function value(term: Term, scope: TermScope): Expression {
  if (term.kind === "constant") return integer(scope.span, Number(term.value));
  if (term.kind === "cell") return scope.place(term.cell);
  if (term.kind === "binary" && (term.operator === "+" || term.operator === "-")) {
    return calculate(value(term.left, scope), term.operator, value(term.right, scope));
  }
  return choice(condition(term, scope), integer(scope.span, 1), 0);
}

function test(term: Term, scope: TermScope): Expression {
  const isNumber =
    term.kind === "binary"
      ? "+-".includes(term.operator)
      : ["constant", "cell"].includes(term.kind);
  return isNumber ? not(equal(value(term, scope), 0)) : condition(term, scope);
}

function condition(term: Term, scope: TermScope): Expression {
  if (term.kind === "not") return not(test(term.operand, scope));
  if (term.kind === "all" || term.kind === "any") {
    return (term.kind === "all" ? all : any)(
      scope.span,
      term.operands.map((each) => test(each, scope)),
    );
  }
  if (term.kind === "binary") {
    const [left, right] = [value(term.left, scope), value(term.right, scope)];
    switch (term.operator) {
      case "==":
        return equal(left, right);
      case "!=":
        return not(equal(left, right));
      case "<":
      case "<=":
      case ">":
      case ">=":
        return compare(left, term.operator, right);
      default:
    }
  }
  throw new Error("a format with domains has only sums, comparisons and logic");
}
