import type { Binder, Expression, Model, Routine, Statement } from "./model.js";

export type Node = Expression | Statement;

export function binderOperands(binder: Binder): Expression[] {
  switch (binder.kind) {
    case "each":
      return [];
    case "steps":
      return [
        binder.steps.from,
        binder.steps.to,
        ...(binder.steps.step ? [binder.steps.step] : []),
      ];
    case "choose":
      return [binder.multiset];
    case "alias":
      return [binder.variable.target];
  }
}

const NONE: readonly Node[] = [];

/** The expressions and statements directly within a node. The bodies of routines are not. */
export function children(node: Node): readonly Node[] {
  switch (node.kind) {
    case "literal":
    case "undefined":
    case "variable":
      return NONE;
    case "field":
      return [node.record];
    case "element":
      return [node.array, node.index];
    case "slot":
    case "remove":
      return [node.multiset, node.slot];
    case "defined":
    case "convert":
    case "not":
    case "isUndefined":
    case "isMember":
      return [node.operand];
    case "arithmetic":
    case "order":
    case "equal":
      return [node.left, node.right];
    case "and":
    case "or":
      return node.operands;
    case "conditional":
      return [node.condition, node.then, node.otherwise];
    case "forall":
    case "exists":
    case "count":
      return [...binderOperands(node.binder), node.condition];
    case "call":
    case "invoke":
      return node.args;
    case "assign":
      return [node.value, node.target];
    case "clear":
      return [node.target];
    case "if":
      return [...node.branches.flatMap((arm) => [arm.condition, ...arm.body]), ...node.otherwise];
    case "switch":
      return [
        node.subject,
        ...node.cases.flatMap((arm) => [...arm.labels, ...arm.body]),
        ...node.otherwise,
      ];
    case "while":
      return [node.condition, ...node.body];
    case "bind":
      return [...binderOperands(node.binder), ...node.body];
    case "return":
    case "put":
      return typeof node.value === "object" ? [node.value] : [];
    case "check":
    case "assume":
    case "cover":
      return [node.condition];
    case "add":
      return [node.value, node.multiset];
  }
}

/** Visits nodes and all within them, each before its children. */
export function walk(nodes: readonly Node[], visit: (node: Node) => void): void {
  // This mostly runs before V8 has optimised it, and an iterator would then take most of its time.
  for (let at = 0; at < nodes.length; at++) {
    visit(nodes[at]);
    walk(children(nodes[at]), visit);
  }
}

/** A call within an expression, or as a statement. */
export type Call = Node & { kind: "call" | "invoke" };

export const isCall = (node: Node): node is Call => node.kind === "call" || node.kind === "invoke";

/** As `walk`, and on into each routine that is called, once. */
export function walkThroughCalls(nodes: readonly Node[], visit: (node: Node) => void): void {
  const routines = new Set<Routine>();
  const visitAndNote = (node: Node): void => {
    visit(node);
    if (isCall(node)) routines.add(node.routine);
  };
  walk(nodes, visitAndNote);
  for (const routine of routines) walk(routine.body.statements, visitAndNote);
}

/** The code of the start states, rules and properties, without the routines that it calls. */
export const modelCode = ({ starts, rules, properties }: Model): Node[] => [
  ...[...starts, ...rules, ...properties].flatMap(({ binders }) => binders.flatMap(binderOperands)),
  ...[...starts, ...rules].flatMap(({ guard, body }) => [guard, ...body.statements]),
  ...rules.flatMap(({ reliable }) => reliable ?? []),
  ...properties.flatMap(({ trigger, condition }) => (trigger ? [trigger, condition] : condition)),
];

/** All but the start states. Those need not be symmetric, so the analyses of symmetry skip them. */
export const stepCode = (model: Model): Node[] => modelCode({ ...model, starts: [] });

export function someNode(nodes: readonly Node[], test: (node: Node) => boolean): boolean {
  let found = false;
  walk(nodes, (node) => void (found ||= test(node)));
  return found;
}
