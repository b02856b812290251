// A parameter that nothing reads is mostly a misspelt one, and then the wrong chip is checked.

import { diagnose, type Diagnostic } from "../../source/diagnostic.js";
import { Source } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import { parseFile } from "../syntax/parse.js";
import type { Name } from "../syntax/tree.js";
import { PRELUDE } from "./prelude.js";
import type { Specification } from "./specification.js";

/** `isSet` tells which parameters this run's configuration or `-D` changes. */
export function unreadParameters(
  spec: Specification,
  isSet: (name: string) => boolean,
): Diagnostic[] {
  const read = namesRead(spec);
  const parameters = [...spec.constants.values()]
    .filter(({ kind }) => kind === "param")
    .map(({ name }) => name);
  const others = parameters.map(({ text }) => text).filter((text) => read.has(text));
  const setByOwnConfigs = [...spec.configs.values()]
    .flatMap((config) => config.settings.map(({ name }) => name))
    .filter(({ source }) => source === spec.name.source);
  return parameters.flatMap((name) => {
    if (read.has(name.text)) return [];
    // A variant may strand a parameter of its base, but then it is a mistake to set that one.
    const isOwn = !spec.isVariant || name.source === spec.name.source;
    const place = isOwn
      ? name
      : (setByOwnConfigs.find(({ text }) => text === name.text) ?? (isSet(name.text) && name));
    const message = `nothing reads the parameter ${name.text}, so its value has no effect`;
    return place ? [diagnose(place, message + didYouMean(name.text, others))] : [];
  });
}

/**
 * The names that the chip, the rows and the properties use, directly or through other definitions.
 * A `require` only checks a value, so it is no use of it.
 */
function namesRead(spec: Specification): Set<string> {
  const builtIn = parseFile(PRELUDE).declarations.flatMap((each) =>
    each.kind === "param" ? [each.name.text] : [],
  );
  const names = new Set([...builtIn, "active", "location"]);
  const { constants, types, functions, controllers, cores, requirements: _, ...users } = spec;
  const sections = [cores, ...controllers.values()];
  const tables = [
    constants,
    types,
    functions,
    ...sections.flatMap((it) => [it.actions, it.functions]),
  ];
  collectNames([users, sections.map((it) => ({ ...it, actions: [], functions: [] }))], names);
  for (const name of names) {
    collectNames(
      tables.map((table) => table.get(name)),
      names,
    );
  }
  return names;
}

/** The kinds of syntax whose `name` can mean a definition. */
const REFERENCES: readonly unknown[] = ["name", "named", "call", "method", "action"];

/** Goes through syntax of any kind, so that no new form of it can be overlooked. */
function collectNames(syntax: unknown, names: Set<string>): void {
  const pending = [syntax];
  while (pending.length > 0) {
    const node = pending.pop();
    if (typeof node !== "object" || node === null || node instanceof Source) continue;
    const { kind, name } = node as { kind?: unknown; name?: Name };
    if (name && REFERENCES.includes(kind)) names.add(name.text);
    for (const part of node instanceof Map ? node.values() : Object.values(node)) {
      pending.push(part);
    }
  }
}
