// Which fences are allowed, and what each costs.

import { FENCE_KINDS, type FenceKind, type KindCosts } from "../result/program.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import { didYouMean } from "../source/suggest.js";

/** A cost for the positions on some lines; infinite if they are ruled out. */
export interface PositionCost {
  readonly text: string;
  readonly kind: FenceKind;
  readonly process?: number;
  readonly first: number;
  readonly last: number;
  readonly cost: number;
}

export interface Costs {
  readonly kinds: KindCosts;
  /** Where several apply to a position, the last one counts. */
  readonly positions: readonly PositionCost[];
}

/** What a cost is for: a kind, perhaps with a process and some lines. */
const SUBJECT = /^(\w+)(?:@(?:P?(\d+):)?(\d+)(?:-(\d+))?)?$/;

/** Each subject with its cost, as the user wrote them. */
const itemsOf = (given: string | KindCosts): string[][] =>
  (typeof given === "string"
    ? given.split(",").map((item) => item.split("="))
    : Object.entries(given)
  ).map((parts) => parts.map((part) => String(part).replace(/\s/g, "")));

export function refuseCost(message: string): never {
  throw new InputError(unplaced(`--cost: ${message}`));
}

/** Takes costs by kind, or `fence=10,fence@P1:12-20=3`. If it names only positions, `defaults` stay. */
export function parseCosts(given: string | KindCosts, defaults: KindCosts): Costs {
  const kinds: Partial<Record<FenceKind, number>> = {};
  const positions: PositionCost[] = [];
  const items = itemsOf(given);
  if (items.length === 0) refuseCost("name at least one kind, as in fence=1");
  for (const parts of items) {
    const [[subject, amount], item] = [parts, parts.join("=")];
    const isWellFormed = parts.length === 2 && /^\w+$/.test(amount);
    const [, name, process, first, last = first] =
      (isWellFormed && SUBJECT.exec(subject)) ||
      refuseCost(`write '${item}' as KIND=COST or KIND@LINE=COST, with a whole number`);
    const kind =
      FENCE_KINDS.find((each) => each === name) ??
      refuseCost(
        `there is no kind '${name}'${didYouMean(name, FENCE_KINDS) || `; the kinds are ${FENCE_KINDS.join(", ")}`}`,
      );
    const cost =
      first && amount === "off"
        ? Infinity
        : /^[1-9]\d{0,8}$/.test(amount)
          ? Number(amount)
          : refuseCost(`the cost in '${item}' must be a whole number from 1 to 999,999,999`);
    if (first) {
      positions.push({
        text: item,
        kind,
        process: process ? Number(process) : undefined,
        first: Number(first),
        last: Number(last),
        cost,
      });
    } else if (kind in kinds) refuseCost(`'${kind}' is given twice`);
    else kinds[kind] = cost;
  }
  return { kinds: Object.keys(kinds).length > 0 ? kinds : defaults, positions };
}
