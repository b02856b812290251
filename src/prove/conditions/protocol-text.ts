// What the text of a protocol must be like. Constants are folded when it is lowered, so only the text
// can show that `TILES > 8` is not simply false. Names are matched without regard to their scope,
// which can only refuse too much.

import type { ParameterValues } from "../../protocol/lower/definitions.js";
import { PRELUDE } from "../../protocol/spec/prelude.js";
import type { Specification } from "../../protocol/spec/specification.js";
import type { ExpressionSyntax, TypeSyntax } from "../../protocol/syntax/tree.js";
import type { Name } from "../../source/source.js";
import { refuse } from "../scope.js";
import { namesIn, type Exempt } from "./mentions.js";

const kindOf = (part: object): unknown => "kind" in part && part.kind;

const isUncovered: Exempt = (part) =>
  ["cover", "liveness", "claim"].includes(kindOf(part) as string);

/** A protocol with its parameters set, as the code that always counts and the names that it may use. */
export class ProtocolText {
  private readonly code: unknown[];
  private readonly definitions = new Map<string, unknown[]>();

  constructor(
    readonly spec: Specification,
    settings: ParameterValues,
  ) {
    const { constants, types, functions, ghosts, messages, operations, controllers, cores } = spec;
    const define = (name: string, syntax: unknown): void =>
      void this.definitions.set(name, [...(this.definitions.get(name) ?? []), syntax]);
    for (const [name, { type, value }] of constants) {
      define(name, [type, settings.get(name) ?? value]);
    }
    for (const [name, syntax] of [...types, ...functions]) define(name, { ...syntax, name: null });
    const exemptions = [...spec.exemptions.skip.values(), ...spec.exemptions.waive.values()];
    // The chip reads these by itself. Only `tile` reads HOME, and only `links` reads WIDTH.
    const implicit = [...constants.values(), ...functions.values()]
      .map(({ name }) => name)
      .filter(({ text }) => text === "active" || CHIP_PARAMETERS.includes(text));
    this.code = [ghosts, messages, operations, controllers, cores, spec.properties, spec.traits];
    this.code.push(exemptions, ...implicit.map(({ text }) => this.definitions.get(text)));
  }

  /** The first use of one of these names, in the code or in a definition that it leads to. */
  useOf(wanted: readonly string[], isExempt: Exempt = () => false): Name | undefined {
    const passes: Exempt = (part) => isUncovered(part) || isExempt(part);
    const followed = new Set<string>();
    const search = (syntax: unknown): Name | undefined => {
      for (const name of namesIn(syntax, passes)) {
        if (wanted.includes(name.text)) return name;
        if (followed.has(name.text)) continue;
        followed.add(name.text);
        const found = search(this.definitions.get(name.text));
        // The user cannot see the text of a built-in function.
        if (found) return found.source === PRELUDE ? name : found;
      }
      return undefined;
    };
    return search(this.code);
  }

  /** The factor of TILES in a sum of it and of terms that do not depend on it, and otherwise NaN. */
  slopeOf(bound: ExpressionSyntax): number {
    if (bound.kind === "unary" && bound.operator === "-") return -this.slopeOf(bound.operand);
    if (bound.kind === "binary" && (bound.operator === "+" || bound.operator === "-")) {
      const [left, right] = [this.slopeOf(bound.left), this.slopeOf(bound.right)];
      return bound.operator === "+" ? left + right : left - right;
    }
    if (bound.kind === "name" && bound.name.text === SIZE) return 1;
    return this.reaches(bound, new Set()) ? NaN : 0;
  }

  /** Whether a type is a range that widens in step with the size, or does not change. */
  isCounterType(type: TypeSyntax, followed = new Set<string>()): boolean {
    if (type.kind === "range") return this.slopeOf(type.low) <= 0 && this.slopeOf(type.high) >= 0;
    if (type.kind === "optional") return this.isCounterType(type.inner, followed);
    if (type.kind !== "named" || followed.has(type.name.text)) return false;
    const declared = this.spec.types.get(type.name.text);
    return (
      declared?.kind === "type" && this.isCounterType(declared.type, followed.add(type.name.text))
    );
  }

  private reaches(syntax: unknown, followed: Set<string>): boolean {
    return namesIn(syntax).some(({ text }) => {
      if (SIZED.includes(text)) return true;
      return !followed.has(text) && this.reaches(this.definitions.get(text), followed.add(text));
    });
  }
}

export const SIZE = "TILES";
const SIZED = [SIZE, "tile"];
const CHIP_PARAMETERS = ["BLOCKS", "WORDS", "VALUES", "CAPACITY", "ONE_HOME", "DRF"];

/** The size may bound the range of a counter and the capacity of a network, and do nothing else. */
export function checkUseOfSize(text: ProtocolText): void {
  const { spec } = text;
  // A counter's type may be that of a variable, a field or a parameter, but not of a loop or a set.
  const declared = new Set<object>();
  const isDeclaredCounter: Exempt = (part) => {
    const { kind, name, type } = part as { kind?: string; name?: Name; type?: TypeSyntax };
    const isDeclaration = name && [undefined, "var", "local"].includes(kind);
    if (isDeclaration && type && text.isCounterType(type)) declared.add(type);
    return declared.has(part);
  };
  const use = text.useOf(SIZED, isDeclaredCounter);
  if (use) {
    const rule = `a proof lets ${SIZE} only bound a counter, as in 0..${SIZE} - 1, or a network`;
    refuse(use, `'${use.text}' depends on the number of tiles, and ${rule}`);
  }
  const layouts = [...spec.functions.values()].filter(({ isLayout }) => isLayout);
  const layout = text.useOf(layouts.map(({ name }) => name.text));
  if (layout) refuse(layout, `the layout '${layout.text}' tells the caches apart`);
}

/** A configuration has one size, so what is waived only there is not the same at every size. */
export function checkExemptions(spec: Specification, canMatch: (config: string) => boolean): void {
  const { skip, waive } = spec.exemptions;
  for (const { name, configs } of [...skip.values(), ...waive.values(), ...spec.traits.values()]) {
    const matters = isSafety(spec, name.text) || name.text === "blind stores";
    const config = matters && configs.find(({ text }) => canMatch(text));
    if (config) refuse(config, `what is said of '${name.text}' here holds only at one size`);
  }
}

/** Whether a property is of a kind that a proof covers. */
export const isSafety = (spec: Specification, name: string): boolean =>
  ["swmr", "data-value", "unhandled-message"].includes(name) ||
  spec.properties.get(name)?.kind === "invariant";

/**
 * One block is as good as any number if nothing joins two. The steps for one block then make a run
 * of a chip with only that block, in which a core is idle while it waits for another.
 */
export function checkBlocksApart(text: ProtocolText): void {
  const { spec } = text;
  const controllers = [...spec.controllers.values()];
  const members = controllers.flatMap((it) => [...it.variables.values(), ...it.events.values()]);
  const declared = [
    ...spec.ghosts.values(),
    ...spec.messages.values(),
    ...spec.operations.values(),
  ];
  const common = [...controllers, ...members, ...declared].find(({ isCommon }) => isCommon);
  if (common) refuse(common.name, `'${common.name.text}' is common to all blocks`);
  const [steering] = namesIn(spec.cores);
  if (steering) refuse(steering, "the cores are steered across blocks");
  // A chip that is quiet is quiet for each block, so `quiet` may be an invariant's premise.
  const premises = new Set<object>(
    [...spec.properties.values()].flatMap((property) => {
      if (property.kind !== "invariant") return [];
      const { condition } = property;
      if (condition.kind !== "binary" || condition.operator !== "=>") return [];
      const { left } = condition;
      const tests = left.kind === "chain" && left.operator === "and" ? left.operands : [left];
      return tests.filter((test) => test.kind === "name" && test.name.text === "quiet");
    }),
  );
  const messages = [...spec.messages.values()];
  const capacity = spec.constants.get("CAPACITY")?.value;
  const joining = [
    "block",
    "Address",
    "BLOCKS",
    "CAPACITY",
    "ONE_HOME",
    "access",
    "quiet",
    "Acquire",
    "Release",
  ];
  const use = text.useOf(
    [...joining, ...spec.networks.keys()],
    (part) => premises.has(part) || part === capacity || messages.some((it) => it.network === part),
  );
  if (use) refuse(use, `'${use.text}' can join two blocks`);
}
