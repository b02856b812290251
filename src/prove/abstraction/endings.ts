import type { Block, Statement } from "../../core/model.js";

/** A rule's body that runs `closing` last, even where it returns early. */
export const endingWith = (body: Block, closing: Block): Statement[] => [
  ...beforeReturns(body, closing),
  ...closing,
];

function beforeReturns(block: Block, closing: Block): Statement[] {
  const within = <Part extends { body: Block }>(part: Part): Part => ({
    ...part,
    body: beforeReturns(part.body, closing),
  });
  return block.flatMap((node): Statement[] => {
    if (node.kind === "return") return [...closing, node];
    if ("body" in node) return [within(node)];
    if (!("otherwise" in node)) return [node];
    const otherwise = beforeReturns(node.otherwise, closing);
    return node.kind === "if"
      ? [{ ...node, branches: node.branches.map(within), otherwise }]
      : [{ ...node, cases: node.cases.map(within), otherwise }];
  });
}
