import { fitsIn, partStart, partsOf, valueCount, type SimpleType } from "../../core/types.js";
import { i64, NOTHING, type Code, type Label } from "../wasm/code.js";
import { bind, jump, seq, when } from "../wasm/control.js";
import { checkRange } from "./arithmetic.js";

/** A defined value of one type as a value of another. Fails if there is no such value. */
export function convertNumber(value: Code, from: SimpleType, to: SimpleType, fault: Label): Code {
  return bind(value, (number) => {
    if (from.kind === "range" && to.kind === "range") {
      return seq(fitsIn(from, to) ? NOTHING : checkRange(number, to.low, to.high, fault), number);
    }
    let end = valueCount(from);
    let converted: Code | undefined;
    for (const part of partsOf(from).toReversed()) {
      const [start, target] = [end - valueCount(part), partStart(to, part)];
      const inPart = target === undefined ? seq(jump(fault), i64(0)) : number.add(target - start);
      converted = converted ? when(number.lt(end), inPart, converted) : inPart;
      end = start;
    }
    return converted as Code;
  });
}
