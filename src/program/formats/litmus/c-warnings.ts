// C that is accepted, but may not mean what its author meant.

import { diagnose, type Diagnostic } from "../../../source/diagnostic.js";
import { didYouMean } from "../../../source/suggest.js";
import { allActions, termsOf, type Mention, type Process } from "../../program.js";
import { cellsIn } from "../../terms.js";
import type { CUnit } from "./c-unit.js";
import type { TestBuilder } from "./test-builder.js";

export const doubtfulTypes = ({ types }: CUnit, { resized }: TestBuilder): Diagnostic[] => [
  ...types.unknown.values(),
  ...resized.map((name) =>
    diagnose(name, `the code gives '${name.text}' another size than this, and the code's is used`),
  ),
];

/** Code that has no part in any run, although it looks as if it was meant to. */
export function idleCode(
  { uncalled, globals }: CUnit,
  test: TestBuilder,
  processes: readonly Process[],
  mentions: readonly Mention[],
): Diagnostic[] {
  const functions = uncalled.map((name) =>
    diagnose(name, `nothing calls '${name.text}', so it never runs; threads are P0, P1 and so on`),
  );
  if (test.implicitLocals.size === 0) return functions;
  const used = new Set([
    ...allActions(processes).flatMap(termsOf).flatMap(cellsIn),
    ...mentions.map(({ cell }) => cell),
  ]);
  const names = globals.map(({ name }) => name.text);
  // Tests in herd7's style often load into a local that they neither declare nor use.
  const locals = [...test.implicitLocals].flatMap(([cell, name]) => {
    const isShared = test.existing(name.text) !== undefined;
    if (used.has(cell) || (!isShared && names.length === 0)) return [];
    const hint = isShared ? "; pass the location as a parameter" : didYouMean(name.text, names);
    return [{ name, hint }];
  });
  // A body for several threads has each local once for each of them.
  const places = new Map(locals.map((local) => [local.name.start, local]));
  return [
    ...functions,
    ...[...places.values()].map(({ name, hint }) =>
      diagnose(name, `'${name.text}' is not declared, so it is a local that nothing reads${hint}`),
    ),
  ];
}
