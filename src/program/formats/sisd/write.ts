import type { Source } from "../../../source/source.js";
import { inRunningOrder, isBarrier, type Fence } from "../../fences.js";
import { applyEdits, breakBefore, insertion, lineStart, type Edit } from "../edits.js";
import type { Line } from "./process.js";
import { parseSisd } from "./read.js";

/** Figure 1 gives every statement a label, so a fence before a labelled one gets a new label. */
export function writeSisd(source: Source, fences: readonly Fence[]): string {
  const { program, lines } = parseSisd(source);
  const { text } = source;
  const taken = new Set(text.match(/\w+/g));
  let count = 0;
  const newLabel = (): string => {
    while (taken.has(`F${++count}`));
    return `F${count}: `;
  };
  const insert = ({ label, start, isJumpedTo }: Line, kind: string): Edit => {
    if (!label) return insertion(start, `${kind};${breakBefore(text, start)}`);
    const gap = breakBefore(text, label.start);
    // A jump must meet the fence too, so then the fence takes over the statement's label.
    if (isJumpedTo) {
      return insertion(
        start,
        `${kind};${lineStart(text, start) > label.start ? breakBefore(text, start) : gap}${newLabel()}`,
      );
    }
    return insertion(label.start, `${newLabel()}${kind};${gap}`);
  };
  const barriers = inRunningOrder(fences.filter(isBarrier));
  const inserted = lines.flatMap((own, process) =>
    own.flatMap((line) =>
      barriers
        .filter((fence) => fence.process === process && fence.node === line.node)
        .map(({ kind }) => insert(line, kind)),
    ),
  );
  const changed = fences.flatMap((fence) =>
    isBarrier(fence)
      ? []
      : [
          insertion(
            program.processes[fence.process].edges[fence.edge].span.start,
            `${fence.kind}: `,
          ),
        ],
  );
  return applyEdits(text, [...inserted, ...changed]);
}
