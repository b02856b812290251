// Which of a program's variables share a block.

import type { Program } from "../../program/program.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import { didYouMean } from "../../source/suggest.js";

/** The variables of each block, by word. */
export type BlockLayout = readonly (readonly number[])[];

export const sharedVariables = ({ cells }: Program): number[] =>
  [...cells.keys()].filter((cell) => cells[cell].owner === undefined);

/** Reads `x+y,z`. A variable that is not named has a block of its own. */
export function readLayout(program: Program, text?: string): BlockLayout {
  const variables = sharedVariables(program);
  const names = variables.map((cell) => program.cells[cell].name);
  const seen = new Set<number>();
  const variable = (name: string): number => {
    const cell = variables[names.indexOf(name)];
    if (cell !== undefined && !seen.has(cell)) return (seen.add(cell), cell);
    const problem =
      cell === undefined
        ? `the program has no variable '${name}'${didYouMean(name, names) || `; it has ${names.join(", ")}`}`
        : `'${name}' is named twice`;
    throw new InputError(unplaced(`--blocks: ${problem}`, program.source.name));
  };
  const named = (text ? text.split(",") : []).map((block) =>
    block.split("+").map((name) => variable(name.trim())),
  );
  return [...named, ...variables.filter((cell) => !seen.has(cell)).map((cell) => [cell])];
}

export const writeLayout = ({ cells }: Program, layout: BlockLayout): string =>
  layout.map((block) => block.map((cell) => cells[cell].name).join("+")).join(",");
