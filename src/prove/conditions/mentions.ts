import type { Name } from "../../source/source.js";

/** The parts of a syntax tree that a search should pass over. */
export type Exempt = (part: object) => boolean;

const isName = (part: object): part is Name => "text" in part && "start" in part;

/**
 * Every name in a piece of syntax of any language, whatever it means there. It follows all fields,
 * so that a new kind of syntax cannot hide one.
 */
export function namesIn(syntax: unknown, isExempt: Exempt = () => false): Name[] {
  const names: Name[] = [];
  const visit = (part: unknown): void => {
    if (typeof part !== "object" || part === null || isExempt(part)) return;
    if (isName(part)) return void names.push(part);
    if ("source" in part && "start" in part) return;
    const inner = part instanceof Map || part instanceof Set ? part.values() : Object.values(part);
    for (const each of inner) visit(each);
  };
  visit(syntax);
  return names;
}
