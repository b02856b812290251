// A user's expression over a protocol's state. It sees what an invariant sees.

import { readSpecification } from "../../commands/inputs/models.js";
import type { ModelOptions } from "../../commands/languages/options.js";
import { innerPlaces, placeOver, readCells, type Cells } from "../../core/interpreter/cells.js";
import { Interpreter } from "../../core/interpreter/interpreter.js";
import { stateType } from "../../core/places.js";
import { describeValue, valueCount } from "../../core/types.js";
import { checkProtocol } from "../../protocol/check/protocol.js";
import { ranging } from "../../protocol/chip/values.js";
import { lower } from "../../protocol/lower/expressions.js";
import { lowerProtocol, type Protocol } from "../../protocol/lower/protocol.js";
import { spellValue } from "../../protocol/present/spelling.js";
import type { Specification } from "../../protocol/spec/specification.js";
import { parseFile, parseLoneExpression } from "../../protocol/syntax/parse.js";
import type { ExpressionSyntax } from "../../protocol/syntax/tree.js";
import { blockName } from "../../result/exchange.js";
import { Source } from "../../source/source.js";
import type { Watch } from "./playable.js";
import { Probe } from "./probe.js";

/**
 * The expression gets a model of its own, since it may name a member and so break the symmetry, or be
 * the first to use a layout. Neither must change the model that is played.
 */
export function protocolWatch(
  played: Protocol,
  source: Source,
  options: ModelOptions,
  text: string,
): Watch {
  const syntax = parseLoneExpression(new Source("<expression>", text));
  const spec = readSpecification(source);
  declareMembers(spec, played, text);
  mention(spec, syntax);
  const { top, model, chip } = lowerProtocol(checkProtocol(spec), options);
  const { binders, value: block } = ranging(syntax.span, "block", chip.shape.address);
  const expression = lower({ ...top, block, observes: true }, syntax);
  const interpreter = new Interpreter(model);
  const [start] = interpreter.firingsFrom();
  return (state) => {
    const own = partsOf(played, state);
    const cells = [...partsOf({ model }, start.state)].flatMap(([name, it]) => own.get(name) ?? it);
    const probe = new Probe(interpreter, cells);
    const values = Array.from(probe.instances(binders), () => spellValue(probe.value(expression)));
    return new Set(values).size === 1
      ? values[0]
      : values.map((value, at) => `${blockName(at)}: ${value}`).join(", ");
  };
}

/** The cells of each variable, by its name and by how many before it have that name. */
function partsOf({ model }: Pick<Protocol, "model">, state: Cells): Map<string, Cells> {
  const parts = new Map<string, Cells>();
  innerPlaces(placeOver(stateType(model), state)).forEach((place, at) => {
    let { name } = model.variables[at];
    while (parts.has(name)) name += "'";
    parts.set(name, readCells(place));
  });
  return parts;
}

/** Lets the text say `L1_0`, as the page does, where a protocol would say `L1(0)`. */
function declareMembers(spec: Specification, { chip }: Protocol, text: string): void {
  const { address, word, value } = chip.shape;
  const types = [...chip.controllers.map(({ id }) => id), address, word, value];
  const members = types.flatMap((type) =>
    Array.from({ length: valueCount(type) }, (_, at) => describeValue(type, at)),
  );
  const lines = (text.match(/\w+_\d+\b/g) ?? [])
    .filter((name) => members.includes(name) && !spec.constants.has(name))
    .map((name) => `const ${name} = ${name.replace(/_(\d+)$/, "($1)")}`);
  for (const each of parseFile(new Source("<members>", lines.join("\n"))).declarations) {
    if (each.kind === "const") spec.constants.set(each.name.text, each);
  }
}

/** Has the expression checked and lowered, whatever its type, as a part of a property. */
function mention(spec: Specification, syntax: ExpressionSyntax): void {
  const { span } = syntax;
  const name = { ...span, text: 'the "watched" expression' };
  const condition = { kind: "binary", operator: "==", left: syntax, right: syntax, span } as const;
  spec.properties.set(name.text, { kind: "invariant", name, span, configs: [], condition });
}
