// The fences of one process, as changes to its expanded tokens.

import { inRunningOrder, isBarrier, type Fence } from "../../fences.js";
import { spellAimed } from "./automaton.js";
import type { Item, TextLayout, RmmSlot } from "./layout.js";
import { spell } from "./macros.js";
import type { ParsedRmm } from "./read.js";

/** Stands for a line break where the token starts its line, and else for a space. */
export const BREAK = "\0";

export interface TokenEdit {
  readonly position: number;
  /** `word` replaces the token, and `range` all those up to `last`. */
  readonly side: "before" | "after" | "word" | "range";
  readonly last?: number;
  readonly text: string;
}

const KEYWORDS = { syncwr: "syncwr", syncrd: "syncrd", locked: "locked write" };

export function tokenEdits(
  parsed: ParsedRmm,
  process: number,
  fences: readonly Fence[],
): TokenEdit[] {
  const layout = parsed.layouts[process];
  fillSlots(
    layout,
    fences.filter((fence) => fence.process === process),
  );
  const [before, after] = [new Map<number, string>(), new Map<number, string>()];
  const prepend = (position: number, text: string): unknown =>
    text && before.set(position, text + (before.get(position) ?? ""));
  const append = (position: number, text: string): unknown =>
    text && after.set(position, (after.get(position) ?? "") + text);
  const leading = (slot: RmmSlot): string => slot.map((fence) => `${fence};${BREAK}`).join("");
  const replaced = layout.items.flatMap((item) => {
    // What follows an item goes before the next, so that a comment stays with its statement.
    const [ahead, behind] = [
      [...(item.previous?.after ?? []), ...item.before],
      item.hasNext ? [] : item.after,
    ];
    const hasElse = item.otherwise !== undefined && item.otherwise.length > 0;
    const needsBraces =
      !item.isInList &&
      (ahead.length + item.lead.length + behind.length > 0 || (hasElse && !item.items));
    prepend(item.first, leading(item.lead));
    prepend(item.start, `${needsBraces ? "{ " : ""}${leading(ahead)}`);
    append(item.last, `${behind.map((fence) => `; ${fence}`).join("")}${needsBraces ? " }" : ""}`);
    if (hasElse) append(item.last, ` else { ${item.otherwise?.join("; ")} }`);
    return replacement(parsed, item);
  });
  const listed = (texts: Map<number, string>, side: TokenEdit["side"]): TokenEdit[] =>
    [...texts].map(([position, text]) => ({ position, side, text }));
  return [...listed(before, "before"), ...replaced, ...listed(after, "after")];
}

function fillSlots(layout: TextLayout, fences: readonly Fence[]): void {
  // A fence for one way out of a test is written after the test, and so ahead of the next state's.
  const barriers = inRunningOrder(fences.filter(isBarrier)).sort(
    (a, b) => Number(b.partial === "outOf") - Number(a.partial === "outOf"),
  );
  for (const { kind, node, into, outOf, partial } of barriers) {
    let slots = layout.atNode.get(node) as RmmSlot[];
    if (partial === "into") slots = into.map((edge) => layout.afterEdge[edge]);
    if (partial === "outOf") slots = outOf.map((edge) => layout.beforeEdge[edge]);
    for (const slot of new Set(slots)) slot.push(kind);
  }
  for (const fence of fences) {
    if (!isBarrier(fence)) layout.accesses[fence.edge].keyword = KEYWORDS[fence.kind];
  }
}

/** A pointer access is spelt out only if its targets are to differ. */
function replacement({ tokens, globals }: ParsedRmm, item: Item): TokenEdit[] {
  const { first, last, pointer } = item;
  const [{ keyword }] = pointer?.targets ?? [item];
  if (
    !pointer ||
    pointer.targets.every(
      (target) => target.keyword === keyword && target.lead.length + target.after.length === 0,
    )
  ) {
    return keyword ? [{ position: first, side: "word", text: keyword }] : [];
  }
  const { location, targets } = pointer;
  const address = spell(tokens.slice(location.first + 1, location.last));
  const branches = targets.map((target) => {
    const access = spellAimed(tokens, first, last, location, globals[target.index]).replace(
      /^\w+/,
      (word) => target.keyword ?? word,
    );
    return [`assume: ${address} = ${target.index}`, ...target.lead, access, ...target.after].join(
      "; ",
    );
  });
  return [
    {
      position: first,
      last,
      side: "range",
      text: `either {${BREAK}  ${branches.join(`${BREAK}or${BREAK}  `)}${BREAK}}`,
    },
  ];
}
