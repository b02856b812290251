import type { Source } from "../../../source/source.js";
import { isBarrier, type Fence } from "../../fences.js";
import type { Barrier, Edge } from "../../program.js";
import { applyEdits, insertion, type Edit } from "../edits.js";
import { cEdits } from "./c-write.js";
import { parseLitmus } from "./read.js";
import type { LitmusDialect } from "./scan.js";
import { tableEdits } from "./table.js";

type TableDialect = Exclude<LitmusDialect, "C">;

const SPELLINGS: Readonly<Record<TableDialect, Readonly<Record<Barrier, string>>>> = {
  X86: { fence: "MFENCE", ssfence: "SFENCE", llfence: "LFENCE" },
  X86_64: { fence: "mfence", ssfence: "sfence", llfence: "lfence" },
  LISA: { fence: "f[]", ssfence: "f[ss]", llfence: "f[ll]" },
};

export function writeLitmus(source: Source, fences: readonly Fence[]): string {
  const { program, test, code, maps } = parseLitmus(source);
  if ("threads" in code) {
    return applyEdits(source.text, cEdits(program, code, test.families, fences));
  }
  const spelling = SPELLINGS[program.dialect as TableDialect];
  const inserted = tableEdits(source.text, code, maps, fences.filter(isBarrier), spelling);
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

/** Of the tables, only LISA can write a `syncwr`. */
function withSyncTag({ span: { source, start, end } }: Edge): Edit {
  const text = source.text.slice(start, end);
  const [head, bracket] = /^w(\s*\[\s*)?/i.exec(text) as string[];
  const hasTags = text[head.length] !== "]";
  return insertion(start + head.length, bracket ? (hasTags ? "sync," : "sync") : "[sync]");
}
