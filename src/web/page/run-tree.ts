// All the runs that the user has tried. They share their beginnings, and so form a tree.

import type { Finding, FoundRun, StepKey } from "../messages.js";

export interface TreeNode {
  key: StepKey;
  readonly parent?: TreeNode;
  /** In the order in which they were first taken. */
  readonly children: TreeNode[];
  /** The child with which the present branch goes on. */
  next?: TreeNode;
  finding?: Finding;
}

const isSame = (a: StepKey, b: StepKey): boolean =>
  a.rule === b.rule &&
  a.state === b.state &&
  JSON.stringify(a.arguments) === JSON.stringify(b.arguments);

export function pathTo(node: TreeNode): TreeNode[] {
  const path: TreeNode[] = [];
  for (let at = node; at.parent; at = at.parent) path.push(at);
  return path.reverse();
}

export class RunTree {
  /** It stands for no step. Its children are start states. */
  readonly root: TreeNode = { key: { rule: "", arguments: {}, state: "" }, children: [] };
  /** The current step of the present branch, where 0 is the start. */
  cursor = 0;

  branch(): TreeNode[] {
    const nodes: TreeNode[] = [];
    for (let node = this.root.next; node; node = node.next) nodes.push(node);
    return nodes;
  }

  /** The last step of each branch. */
  leaves(): TreeNode[] {
    const leaves: TreeNode[] = [];
    for (const waiting = this.root.children.toReversed(); waiting.length > 0;) {
      const node = waiting.pop() as TreeNode;
      if (node.children.length === 0) leaves.push(node);
      waiting.push(...node.children.toReversed());
    }
    return leaves;
  }

  /** Makes a step the current one. */
  visit(node: TreeNode): void {
    const path = pathTo(node);
    for (const each of path) (each.parent as TreeNode).next = each;
    this.cursor = path.length - 1;
  }

  /** The step after `from`. It starts a new branch if another was taken there before. */
  extend(from: TreeNode, key: StepKey): TreeNode {
    const known = from.children.find((child) => isSame(child.key, key));
    const node = known ?? { key, parent: from, children: [] };
    if (!known) from.children.push(node);
    from.next ??= node;
    return node;
  }

  add({ steps, finding }: FoundRun): void {
    const last = steps.reduce((node, key) => this.extend(node, key), this.root);
    last.finding = finding;
    this.visit(last);
  }

  /** Forgets a step and all after it. */
  cut(node: TreeNode): void {
    const { parent } = node;
    if (!parent?.parent) return;
    parent.children.splice(parent.children.indexOf(node), 1);
    parent.next = parent.children.at(-1);
    this.visit(parent);
  }

  /** A finding holds only for the model in which it was made. */
  dropFindings(): void {
    for (const node of this.leaves().flatMap(pathTo)) node.finding = undefined;
  }
}
