import type { Source } from "../../../source/source.js";
import { inRunningOrder, isBarrier, type Fence } from "../../fences.js";
import type { Barrier, Edge } from "../../program.js";
import { applyEdits, insertion, type Edit } from "../edits.js";
import { parseLitmus } from "./read.js";
import type { LitmusDialect } from "./scan.js";
import { tableEdits } from "./table.js";

const SPELLINGS: Readonly<Record<LitmusDialect, Readonly<Record<Barrier, string>>>> = {
  X86: { fence: "MFENCE", ssfence: "SFENCE", llfence: "LFENCE" },
  X86_64: { fence: "mfence", ssfence: "sfence", llfence: "lfence" },
  LISA: { fence: "f[]", ssfence: "f[ss]", llfence: "f[ll]" },
  C: { fence: "smp_mb();", ssfence: "smp_wmb();", llfence: "smp_rmb();" },
};

export function writeLitmus(source: Source, fences: readonly Fence[]): string {
  const { program, test, code } = parseLitmus(source);
  const spelling = SPELLINGS[program.dialect as LitmusDialect];
  const barriers = inRunningOrder(fences.filter(isBarrier));
  const inserted = Array.isArray(code)
    ? code.flatMap((thread, at) =>
        thread.edits(source.text, (node) =>
          barriers
            .filter((each) => each.process === at && each.node === node)
            .map(({ kind }) => spelling[kind]),
        ),
      )
    : tableEdits(source.text, code, test.threads, barriers, spelling);
  // The targets of a pointer share one instruction.
  const writes = new Map(
    fences.flatMap((fence) => {
      const edge = isBarrier(fence)
        ? undefined
        : program.processes[fence.process].edges[fence.edge];
      return edge ? [[edge.span.start, edge] as const] : [];
    }),
  );
  return applyEdits(source.text, [...inserted, ...[...writes.values()].map(withSyncTag)]);
}

/** Only LISA can write a `syncwr`. */
function withSyncTag({ span: { source, start, end } }: Edge): Edit {
  const text = source.text.slice(start, end);
  const [head, bracket] = /^w(\s*\[\s*)?/i.exec(text) as string[];
  const hasTags = text[head.length] !== "]";
  return insertion(start + head.length, bracket ? (hasTags ? "sync," : "sync") : "[sync]");
}
