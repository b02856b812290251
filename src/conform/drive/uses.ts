// What a protocol's code reads, found by walking its syntax tree.

import type { Specification } from "../../protocol/spec/specification.js";
import { Table } from "../../protocol/spec/table.js";
import type {
  BinderSyntax,
  ExpressionSyntax,
  StatementSyntax,
} from "../../protocol/syntax/tree.js";

type CodeSyntax = ExpressionSyntax | StatementSyntax;

const setOf = (binder: BinderSyntax): CodeSyntax[] => (binder.kind === "set" ? [binder.set] : []);
const present = (...parts: (CodeSyntax | undefined)[]): CodeSyntax[] =>
  parts.flatMap((part) => part ?? []);

/** Covers and assertions only observe the chip, so what they read does not count. */
function partsOf(code: CodeSyntax): readonly CodeSyntax[] {
  switch (code.kind) {
    case "number":
    case "name":
    case "cover":
    case "assert":
      return [];
    case "field":
      return [code.whole];
    case "index":
      return [code.whole, code.index];
    case "method":
      return [code.whole, ...code.args];
    case "call":
    case "action":
      return code.args;
    case "unary":
    case "is":
      return [code.operand];
    case "binary":
      return [code.left, code.right];
    case "chain":
      return code.operands;
    case "conditional":
      return [code.condition, code.then, code.otherwise];
    case "set":
    case "array":
      return code.elements;
    case "filter":
    case "tabulate":
    case "quantified":
      return [...setOf(code.binder), code.body];
    case "assign":
      return [code.target, code.value];
    case "local":
    case "return":
      return present(code.value);
    case "if":
      return [...code.branches.flatMap((arm) => [arm.condition, ...arm.body]), ...code.otherwise];
    case "for":
      return [...setOf(code.binder), ...code.body];
    case "send":
      return [...code.args, ...code.targets];
    case "finish":
      return present(code.source);
    case "perform":
      return [code.core, code.target];
  }
}

const within = (code: CodeSyntax): CodeSyntax[] => [code, ...partsOf(code).flatMap(within)];

/** The code of all rows that can be taken, and of the actions and functions that it calls. */
function liveCode(spec: Specification): CodeSyntax[] {
  const controllers = [...spec.controllers.values()];
  const rows = controllers.flatMap((controller) => {
    const table = new Table(spec, controller);
    return table.handledEvents().flatMap((event) => table.entries(event).map(({ row }) => row));
  });
  const found = new Set(
    rows
      .flatMap((row) => [...row.choices.flatMap(setOf), ...present(row.condition), ...row.body])
      .flatMap(within),
  );
  const scopes = [spec.functions, ...controllers.flatMap((it) => [it.functions, it.actions])];
  const followed = new Set<string>();
  for (const code of found) {
    if (!("name" in code) || code.kind === "cover" || code.kind === "assert") continue;
    if (followed.has(code.name.text)) continue;
    followed.add(code.name.text);
    const bodies = scopes.flatMap<CodeSyntax>((scope) => scope.get(code.name.text)?.body ?? []);
    for (const each of bodies.flatMap(within)) found.add(each);
  }
  return [...found];
}

/** Whether some row reads `access.value`, also by a name that `let` has given to the access. */
export function readsStoredValue(spec: Specification): boolean {
  const code = liveCode(spec);
  const names = new Set(["access"]);
  const isAccess = (it?: CodeSyntax): boolean =>
    (it?.kind === "name" || it?.kind === "field") && names.has(it.name.text);
  for (const each of code) {
    if (each.kind === "local" && isAccess(each.value)) names.add(each.name.text);
  }
  return code.some((it) => it.kind === "field" && it.name.text === "value" && isAccess(it.whole));
}

/** Whether a variable's initial value depends on the first contents of memory. */
export const readsMemory = (initial: ExpressionSyntax): boolean =>
  within(initial).some((it) => it.kind === "name" && it.name.text === "memory");
