// Weakens the memory orders of a fenced program's accesses, one after another. An order cannot be
// taken out and left to the fence search, since no fence can stand inside an expression.

import { applyEdits, type Edit } from "../program/formats/edits.js";
import { readProgram } from "../program/formats/index.js";
import { barriersOf } from "../program/formats/litmus/orders.js";
import { ownOrders, type Orders, type OwnOrder } from "../program/formats/litmus/own-orders.js";
import { textOf } from "../program/formats/parsing.js";
import type { Process, Program } from "../program/program.js";
import type { FenceKind, RelaxedFence } from "../result/program.js";
import { InputError } from "../source/diagnostic.js";
import { locate, Source } from "../source/source.js";

export interface Weakened {
  readonly text: string;
  readonly fates: readonly RelaxedFence[];
}

/**
 * `fenced` is the original with other fences, and is safe. Each access gets the first order with which
 * it still is. Later accesses only get weaker, so in the end no single order can be lowered further.
 */
export async function weakenOrders(
  original: Program,
  fenced: Source,
  isSafe: (text: string) => Promise<boolean>,
): Promise<Weakened> {
  const edits: Edit[] = [];
  const fates: RelaxedFence[] = [];
  const textWith = (more: readonly Edit[]): string =>
    applyEdits(fenced.text, [...edits, ...more]).replaceAll("\n", fenced.lineEnd);
  const copies = ownOrders(original, fenced);
  for (const [at, own] of ownOrders(original).entries()) {
    const processes = usersOf(original, own);
    if (processes.length === 0) continue;
    let { orders } = own;
    for (const weaker of copies[at].weaker) {
      if (!(await isSafe(textWith(weaker.edits)))) continue;
      edits.push(...weaker.edits);
      orders = weaker.orders;
      break;
    }
    fates.push(fateOf(own, orders, processes));
  }
  return { text: textWith([]), fates };
}

const barrierCount = ({ edges }: Process): number =>
  edges.filter(({ instruction }) => instruction.kind === "barrier").length;

/** The processes that lose a barrier if it is relaxed; none if it is in unused code, or misread. */
function usersOf({ source, processes }: Program, { weaker: [relaxed] }: OwnOrder): number[] {
  try {
    const other = readProgram(new Source(source.name, applyEdits(source.text, relaxed.edits)));
    return [...processes.keys()].filter(
      (p) => barrierCount(other.processes[p]) < barrierCount(processes[p]),
    );
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

const kindsOf = (orders: Orders): FenceKind[] => [...new Set(orders.flatMap(barriersOf))];

function fateOf(own: OwnOrder, orders: Orders, processes: readonly number[]): RelaxedFence {
  const { line, column } = locate(own.span);
  const becomes = kindsOf(orders);
  return {
    ...{ line, column, text: textOf(own.span), processes, kinds: kindsOf(own.orders) },
    becomes,
    orders,
    fate: orders === own.orders ? "kept" : becomes.length > 0 ? "weakened" : "removed",
  };
}
