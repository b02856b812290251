// Fences as changes to the text of a C test. Each site is written once.

import { inRunningOrder, isBarrier, type Fence } from "../../fences.js";
import type { Barrier, Program } from "../../program.js";
import { breakBefore, insertion, type Edit } from "../edits.js";
import { codeOf, isDefined } from "../own-fences.js";
import type { Family } from "./c-primitives.js";
import type { BareBody } from "./c-statements.js";
import type { CUnit } from "./c-unit.js";

const ORDERS = { fence: "seq_cst", ssfence: "release", llfence: "acquire" };
const KERNELS = { fence: "smp_mb", ssfence: "smp_wmb", llfence: "smp_rmb" };

/** In the words of the primitives that the test already uses, unless it has redefined those. */
function spell(kind: Barrier, families: ReadonlySet<Family>, code: string): string {
  const calls: Record<Family, [name: string, argument: string]> = {
    c11: ["atomic_thread_fence", `memory_order_${ORDERS[kind]}`],
    gcc: ["__atomic_thread_fence", `__ATOMIC_${ORDERS[kind].toUpperCase()}`],
    kernel: [KERNELS[kind], ""],
  };
  const own = (["c11", "gcc"] as const).find((family) => families.has(family)) ?? "kernel";
  const [name, argument] =
    [calls[own], calls.gcc, calls.c11].find(([each]) => !isDefined(code, each)) ?? calls[own];
  return `${name}(${argument});`;
}

export function cEdits(
  program: Program,
  { slots, sites }: CUnit,
  families: ReadonlySet<Family>,
  fences: readonly Fence[],
): Edit[] {
  const {
    source: { text },
    processes,
  } = program;
  const code = codeOf(program, text);
  const inserted = inRunningOrder(fences.filter(isBarrier))
    .map(({ kind, process, node }) => ({
      kind,
      site: processes[process].sites?.get(node) as number,
    }))
    .sort((a, b) => a.site - b.site)
    .map(({ kind, site }) => {
      const [{ offset, isAfterStatement, within }, statement] = [
        slots[site],
        spell(kind, families, code),
      ];
      const gap = within ? " " : breakBefore(text, offset);
      return {
        within,
        edit: insertion(offset, isAfterStatement ? ` ${statement}` : statement + gap),
      };
    });
  // Several bodies can end in one place, and then the inner one closes first.
  const bodies = [...new Set(inserted.flatMap(({ within }) => within ?? []))].sort(
    (a, b) => b.start - a.start,
  );
  const editsIn = (body?: BareBody): Edit[] =>
    inserted.filter(({ within }) => within === body).map(({ edit }) => edit);
  const marks = fences
    .flatMap((fence) => {
      if (isBarrier(fence)) return [];
      return [
        { ...sites[processes[fence.process].edges[fence.edge].site as number], kind: fence.kind },
      ];
    })
    .sort((a, b) => b.end - a.end);
  return [
    ...bodies.flatMap((body) => [
      insertion(body.start, "{ "),
      ...editsIn(body),
      insertion(body.end, " }"),
    ]),
    ...editsIn(),
    ...marks.flatMap(({ start, end, kind }) => [
      insertion(start, `${/\w/.test(text[start - 1]) ? " " : ""}${kind}(`),
      insertion(end, ")"),
    ]),
  ];
}
