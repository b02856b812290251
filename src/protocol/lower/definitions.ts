import { checkType } from "../../core/check.js";
import type { Expression, Routine, Variable } from "../../core/model.js";
import {
  BOOLEAN,
  describeType,
  range,
  type Field,
  type SimpleType,
  type Type,
  type UnionPart,
} from "../../core/types.js";
import { figure, reject } from "../../source/diagnostic.js";
import type { CheckedProtocol, FunctionMeaning } from "../check/checked.js";
import { identityType, type Numbering } from "../chip/identities.js";
import { AT_START } from "../chip/numbering.js";
import type { Shape } from "../chip/shape.js";
import { setOf } from "../chip/values.js";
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
import { constantContext, type Context, type Definitions, type Operand } from "./context.js";
import { Defaults } from "./defaults.js";
import { lower, lowerConstant, lowerInteger } from "./expressions.js";
import { tabulate, type LayoutTable } from "./layouts.js";
import type { LiveMistakes } from "./mistakes.js";
import { declareRoutine, defineRoutine } from "./routines.js";
import { Sharing } from "./sharing.js";

/** Values that replace the defaults of some parameters. */
export type ParameterValues = ReadonlyMap<string, ExpressionSyntax>;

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
  readonly checked: CheckedProtocol;
  readonly spec: Specification;
  readonly defaults: Defaults;
  readonly sharing = new Sharing();
  /** The layouts in use. Each comes after the layouts that it reads. */
  readonly layouts: LayoutTable[] = [];
  private readonly context: Context;
  private readonly known = new Map<object, unknown>();
  private readonly underWay = new Set<object>();
  private readonly routines = new Map<FunctionSyntax, Routine>();
  private expansions = 0;

  constructor(
    readonly mistakes: LiveMistakes,
    private readonly settings: ParameterValues,
    private readonly numbered: Pick<ReadonlySet<string>, "has">,
  ) {
    this.checked = mistakes.checked;
    this.spec = this.checked.spec;
    this.defaults = new Defaults(this.spec);
    this.context = constantContext(this);
  }

  private once<T>(key: object, name: Name, compute: () => T): T {
    if (this.known.has(key)) return this.known.get(key) as T;
    if (this.underWay.has(key)) reject(name, `'${name.text}' is defined in terms of itself`);
    if (this.underWay.size > MAX_EXPANSION_DEPTH) {
      reject(name, `'${name.text}' ends a chain of over ${MAX_EXPANSION_DEPTH} definitions`);
    }
    this.underWay.add(key);
    try {
      this.known.set(key, compute());
    } finally {
      this.underWay.delete(key);
    }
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
    const syntax = this.spec.constants.get(name) as ConstantSyntax;
    this.mistakes.meet(this.checked.top, syntax);
    const value = fit(this.constant(syntax), type);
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
      const cache = spec.withRole("cache") as ControllerSpec;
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

  typeNamed({ text }: Name): Type {
    if (Object.hasOwn(CHIP_TYPES, text)) {
      return this.shape[CHIP_TYPES[text as keyof typeof CHIP_TYPES]];
    }
    if (text === "bool" || text === "int") return text === "bool" ? BOOLEAN : INT;
    if (this.spec.controllers.has(text)) return this.identityOf(text);
    return this.declaredType(this.spec.types.get(text) as TypeDeclaration);
  }

  /** Works out every type and constant, so that a wrong size is reported even if nothing uses it. */
  evaluateAll(): void {
    const { types, controllers, constants } = this.spec;
    for (const { name } of [...types.values(), ...controllers.values()]) this.typeNamed(name);
    for (const constant of constants.values()) this.constant(constant);
  }

  type(syntax: TypeSyntax): Type {
    this.mistakes.meet(this.checked.top, syntax);
    switch (syntax.kind) {
      case "named":
        return this.typeNamed(syntax.name);
      case "range": {
        const [low, high] = [syntax.low, syntax.high].map((end) => lowerInteger(this.context, end));
        return low <= high
          ? range(low, high)
          : reject(syntax.span, `the range ${low}..${high} is empty`);
      }
      case "set":
        return checkType(syntax.span, setOf(this.type(syntax.element) as SimpleType));
      case "array": {
        const type: Type = {
          kind: "array",
          index: this.type(syntax.index) as SimpleType,
          element: this.type(syntax.element),
        };
        this.defaults.notePart(type, syntax.element);
        return checkType(syntax.span, type);
      }
      case "optional":
        return this.type(syntax.inner);
    }
  }

  fields(written: readonly TypedName[]): Field[] {
    return written.map(({ name, type }) => {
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
      const type: Type = {
        kind: "enum",
        name: name.text,
        members: declaration.members.map(({ text }) => text),
      };
      this.defaults.noteEnum(type);
      return type;
    });
  }

  /** Layout functions get their own copy of a routine, because only they may break symmetry. */
  routineFor(
    { declaration: written, body: notes }: FunctionMeaning,
    numbering: Numbering,
  ): Routine {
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
      return defineRoutine({ ...this.context, notes, numbering }, this.defaults, syntax, routine);
    });
  }

  private copyForLayouts(syntax: FunctionSyntax): FunctionSyntax {
    return this.once(syntax.body, syntax.name, () => ({ ...syntax }));
  }

  layoutFor(callee: FunctionMeaning): Variable {
    return this.once(callee.declaration, callee.declaration.name, () => {
      const layout = tabulate({ ...this.context, numbering: AT_START }, callee);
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
