import { Specification } from "../../protocol/spec/specification.js";
import type { ConstantSyntax, ExpressionSyntax } from "../../protocol/syntax/tree.js";
import { join } from "../../source/source.js";
import { namesIn } from "../conditions/mentions.js";
import { SIZE } from "../conditions/protocol-text.js";

/**
 * The same protocol, in which a constant such as `TILES - 1` reads `count(L1) - 1`. Lowering does not
 * fold a count, so the size then stays in the model, as a counter like any other.
 */
export function withOpenConstants(spec: Specification): Specification {
  const cache = spec.withRole("cache")?.name.text ?? "";
  const open = (value: ExpressionSyntax): ExpressionSyntax => {
    if (value.kind === "binary") {
      return { ...value, left: open(value.left), right: open(value.right) };
    }
    if (value.kind !== "name" || value.name.text !== SIZE) return value;
    const { name } = value;
    const span = join(name, name);
    const caches: ExpressionSyntax = { kind: "name", span, name: { ...name, text: cache } };
    return { kind: "call", span, name: { ...name, text: "count" }, args: [caches] };
  };
  const isOpen = ({ kind, type, value }: ConstantSyntax): boolean =>
    kind === "const" && !type && namesIn(value).some(({ text }) => text === SIZE);
  const isShadowed = [spec.functions, spec.types, spec.constants].some((it) => it.has("count"));
  if (isShadowed || ![...spec.constants.values()].some(isOpen)) return spec;
  const constants = new Map(
    [...spec.constants].map(([name, it]) => [
      name,
      isOpen(it) ? { ...it, value: open(it.value) } : it,
    ]),
  );
  return Object.assign(new Specification(spec.name, spec.isVariant), spec, { constants });
}
