import { checkType } from "../../core/check.js";
import * as build from "../../core/expressions.js";
import type { Expression, Routine, Variable } from "../../core/model.js";
import {
  BOOLEAN,
  describeType,
  isSimple,
  range,
  type EnumType,
  type Field,
  type SimpleType,
  type Type,
  type UnionPart,
} from "../../core/types.js";
import { figure, reject } from "../../source/diagnostic.js";
import { didYouMean } from "../../source/suggest.js";
import { identityType, type Numbering } from "../chip/identities.js";
import { AT_START } from "../chip/numbering.js";
import type { Shape } from "../chip/shape.js";
import { makeSet, setOf } from "../chip/values.js";
import type { ControllerSpec, Specification } from "../spec/specification.js";
import type {
  ConstantSyntax,
  ExpressionSyntax,
  FunctionSyntax,
  Name,
  TypeDeclaration,
  TypedName,
  TypeSyntax,
} from "../syntax/tree.js";
import { fit, INT } from "./calls.js";
import { constantContext, type Definitions, type Operand } from "./context.js";
import { Defaults } from "./defaults.js";
import { lower, lowerConstant, lowerInteger } from "./expressions.js";
import { tabulate, type Layout } from "./layouts.js";
import { declareRoutine, defineRoutine } from "./routines.js";
import { Sharing } from "./sharing.js";

/** Values for parameters, in place of their own. */
export type Settings = ReadonlyMap<string, ExpressionSyntax>;

const MAX_MEMBERS = 256;
const MAX_EXPANSIONS = 100_000;
const MAX_EXPANSION_DEPTH = 40;
const CHIP_TYPES = {
  Address: "address",
  Word: "word",
  Value: "value",
  Block: "block",
  Node: "node",
} as const;

export class LazyDefinitions implements Definitions {
  readonly defaults: Defaults;
  readonly sharing = new Sharing();
  /** Those in use, each after those that it reads. */
  readonly layouts: Layout[] = [];
  private readonly context = constantContext(this);
  private readonly known = new Map<object, unknown>();
  private readonly underWay = new Set<object>();
  private readonly routines = new Map<FunctionSyntax, Routine>();
  private readonly enumOf = new Map<string, TypeDeclaration>();
  private expansions = 0;

  constructor(
    readonly spec: Specification,
    private readonly settings: Settings,
    private readonly numbered: Pick<ReadonlySet<string>, "has">,
  ) {
    this.defaults = new Defaults(spec);
    for (const declaration of spec.types.values()) {
      for (const member of declaration.kind === "enum" ? declaration.members : []) {
        if (this.enumOf.has(member.text) || spec.constants.has(member.text)) {
          reject(member, `'${member.text}' is already declared`);
        }
        this.enumOf.set(member.text, declaration);
      }
    }
  }

  private once<T>(key: object, name: Name, compute: () => T): T {
    if (this.known.has(key)) return this.known.get(key) as T;
    if (this.underWay.has(key)) reject(name, `'${name.text}' is defined in terms of itself`);
    if (this.underWay.size > MAX_EXPANSION_DEPTH) {
      reject(name, `'${name.text}' ends a chain of over ${MAX_EXPANSION_DEPTH} definitions`);
    }
    this.underWay.add(key);
    this.known.set(key, compute());
    this.underWay.delete(key);
    return this.known.get(key) as T;
  }

  constant(syntax: ConstantSyntax): Operand {
    return this.once(syntax, syntax.name, () => {
      const declared = syntax.type && this.type(syntax.type);
      const own = (syntax.kind === "param" ? lowerConstant : lower)(
        this.context,
        syntax.value,
        declared,
      );
      const type = declared ?? (own.type.kind === "range" ? INT : own.type);
      const setting = this.settings.get(syntax.name.text);
      const value = fit(setting ? lowerConstant(this.context, setting, type) : own, type);
      return syntax.kind === "param" && value.kind !== "literal"
        ? reject(value.span, `${syntax.name.text} must lie in ${describeType(type)}`)
        : value;
    });
  }

  private builtInParameter(name: string, type: Type): Expression & { kind: "literal" } {
    const value = fit(this.constant(this.spec.constants.get(name) as ConstantSyntax), type);
    return value.kind === "literal" ? value : reject(value.span, `${name} has no constant value`);
  }

  integer(name: string): number {
    return this.builtInParameter(name, INT).value;
  }

  private identity(name: string, size: Expression & { kind: "literal" }): UnionPart {
    if (size.value < 1 || size.value > MAX_MEMBERS) {
      reject(size.span, `there must be from 1 to ${MAX_MEMBERS} of ${name}, not ${size.value}`);
    }
    return identityType(name, size.value, this.numbered);
  }

  identityOf(name: string): UnionPart {
    const controller = this.spec.controllers.get(name) as ControllerSpec;
    return this.once(controller, controller.name, () => {
      if (controller.role === "cache") {
        return this.identity(name, this.builtInParameter("TILES", INT));
      }
      if (!controller.count) return { kind: "enum", name, members: [name] };
      return this.identity(name, {
        ...lowerConstant(this.context, controller.count),
        value: lowerInteger(this.context, controller.count),
      });
    });
  }

  get shape(): Shape {
    const { spec } = this;
    return this.once(spec, spec.name, () => {
      const cache =
        spec.withRole("cache") ??
        reject(spec.name, "a protocol needs a cache, as in 'cache L1 { ... }'");
      const [address, word, value] = [
        ["Address", "BLOCKS"],
        ["Word", "WORDS"],
        ["Value", "VALUES"],
      ].map(([name, size]) => this.identity(name, this.builtInParameter(size, INT)));
      return {
        cache: this.identityOf(cache.name.text),
        address,
        word,
        value,
        block: { kind: "array", name: "Block", index: word, element: value },
        node: {
          kind: "union",
          name: "Node",
          parts: [...spec.controllers.keys()].map((name) => this.identityOf(name)),
        },
        capacity: this.integer("CAPACITY"),
        hasSlices: this.integer("BLOCKS") > 1 && !this.builtInParameter("ONE_HOME", BOOLEAN).value,
        isDataRaceFree: this.builtInParameter("DRF", BOOLEAN).value === 1,
      } satisfies Shape;
    });
  }

  value(name: Name): Operand | undefined {
    const constant = this.spec.constants.get(name.text);
    if (constant) return this.constant(constant);
    const declaration = this.enumOf.get(name.text);
    if (declaration) {
      const type = this.declaredType(declaration) as EnumType;
      return build.literal(name, type, type.members.indexOf(name.text));
    }
    const type = this.typeNamed(name);
    if (!type || !isSimple(type) || type === INT) return undefined;
    const controller = this.spec.controllers.get(name.text);
    const isLone = controller && controller.role !== "cache" && !controller.count;
    return isLone
      ? build.literal(name, type, 0)
      : makeSet(name, type, () => build.truth(name, true));
  }

  typeNamed({ text }: Name): Type | undefined {
    if (Object.hasOwn(CHIP_TYPES, text)) {
      return this.shape[CHIP_TYPES[text as keyof typeof CHIP_TYPES]];
    }
    if (text === "bool" || text === "int") return text === "bool" ? BOOLEAN : INT;
    if (this.spec.controllers.has(text)) return this.identityOf(text);
    const declaration = this.spec.types.get(text);
    return declaration && this.declaredType(declaration);
  }

  /** Rejects a name that two kinds of declaration share, and works out all that has a value. */
  checkAll(): void {
    const { types, controllers, constants } = this.spec;
    for (const { name } of [...types.values(), ...controllers.values()]) {
      const isBuiltIn = Object.hasOwn(CHIP_TYPES, name.text) || ["bool", "int"].includes(name.text);
      if (isBuiltIn || (types.has(name.text) && controllers.has(name.text))) {
        reject(name, `'${name.text}' is already a type`);
      }
      this.typeNamed(name);
    }
    for (const constant of constants.values()) this.constant(constant);
  }

  type(syntax: TypeSyntax): Type {
    switch (syntax.kind) {
      case "named": {
        const known = [
          ...Object.keys(CHIP_TYPES),
          "bool",
          "int",
          ...this.spec.types.keys(),
          ...this.spec.controllers.keys(),
        ];
        return (
          this.typeNamed(syntax.name) ??
          reject(
            syntax.span,
            `there is no type '${syntax.name.text}'${didYouMean(syntax.name.text, known)}`,
          )
        );
      }
      case "range": {
        const [low, high] = [syntax.low, syntax.high].map((end) => lowerInteger(this.context, end));
        return low <= high
          ? range(low, high)
          : reject(syntax.span, `the range ${low}..${high} is empty`);
      }
      case "set":
        return checkType(syntax.span, setOf(this.simpleType(syntax.element)));
      case "array": {
        const type: Type = {
          kind: "array",
          index: this.simpleType(syntax.index),
          element: this.type(syntax.element),
        };
        this.defaults.notePart(type, syntax.element);
        return checkType(syntax.span, type);
      }
      case "optional":
        return this.type(syntax.inner);
    }
  }

  private simpleType(syntax: TypeSyntax): SimpleType {
    const type = this.type(syntax);
    return isSimple(type)
      ? type
      : reject(
          syntax.span,
          `expected a range, an enum or a kind of controller, not ${describeType(type)}`,
        );
  }

  fields(written: readonly TypedName[]): Field[] {
    return written.map(({ name, type }, at) => {
      if (written.findIndex((other) => other.name.text === name.text) < at) {
        reject(name, `'${name.text}' is already declared`);
      }
      const field = { name: name.text, type: this.type(type) };
      this.defaults.notePart(field, type);
      return field;
    });
  }

  private declaredType(declaration: TypeDeclaration): Type {
    const { name } = declaration;
    return this.once(declaration, name, (): Type => {
      if (declaration.kind === "type") return this.type(declaration.type);
      if (declaration.kind === "record") {
        return checkType(name, {
          kind: "record",
          name: name.text,
          fields: this.fields(declaration.fields),
        });
      }
      if (declaration.members.length === 0) reject(name, "an enum needs at least one member");
      const type: Type = {
        kind: "enum",
        name: name.text,
        members: declaration.members.map(({ text }) => text),
      };
      this.defaults.noteEnum(type);
      return type;
    });
  }

  /** A layout's copy of a routine may use numbers freely, so no step must ever call that one. */
  routineFor(written: FunctionSyntax, numbering: Numbering): Routine {
    const syntax = numbering === AT_START ? this.copyForLayouts(written) : written;
    const started = this.routines.get(syntax);
    if (started && (this.known.has(syntax) || [...this.underWay].at(-1) === syntax)) return started;
    return this.once(syntax, syntax.name, () => {
      const routine = declareRoutine(
        syntax,
        this.fields(syntax.parameters),
        this.type(syntax.result),
      );
      this.routines.set(syntax, routine);
      return defineRoutine({ ...this.context, numbering }, this.defaults, syntax, routine);
    });
  }

  private copyForLayouts(syntax: FunctionSyntax): FunctionSyntax {
    return this.once(syntax.body, syntax.name, () => ({ ...syntax }));
  }

  layoutFor(syntax: FunctionSyntax): Variable {
    return this.once(syntax, syntax.name, () => {
      const layout = tabulate({ ...this.context, numbering: AT_START }, syntax);
      this.layouts.push(layout);
      return layout.variable;
    });
  }

  countExpansion(name: Name, depth: number): void {
    if (depth >= MAX_EXPANSION_DEPTH) {
      reject(
        name,
        `'${name.text}' expands without end; only a function with statements can call itself`,
      );
    }
    if (++this.expansions > MAX_EXPANSIONS) {
      reject(name, `functions and actions expand over ${figure(MAX_EXPANSIONS)} times`);
    }
  }
}
