import { checkType } from "../core/check.js";
import { literal } from "../core/expressions.js";
import {
  describeType,
  isSimple,
  isSymbolic,
  partsOf,
  type EnumType,
  type Field,
  type Type,
  type UnionPart,
} from "../core/types.js";
import { reject } from "../source/diagnostic.js";
import type { Scope } from "./scope.js";
import type { ExpressionSyntax, TypedNames, TypeSyntax } from "./syntax.js";

/** Evaluates a constant integer. It is handed in because expressions hold types in their turn. */
export type IntegerOf = (scope: Scope, syntax: ExpressionSyntax) => number;

/** Where each enum and scalarset was declared; CMurphi orders a union's parts by that. */
const declaredAt = new WeakMap<UnionPart, number>();

export class TypeLowering {
  constructor(private readonly integerOf: IntegerOf) {}

  lower(scope: Scope, syntax: TypeSyntax, name?: string): Type {
    const type = checkType(syntax.span, this.build(scope, syntax, name));
    if (type.kind === syntax.kind && (type.kind === "enum" || type.kind === "scalarset")) {
      declaredAt.set(type, syntax.span.start);
    }
    return type;
  }

  private build(scope: Scope, syntax: TypeSyntax, name?: string): Type {
    switch (syntax.kind) {
      case "named": {
        const meaning = scope.resolve(syntax.name);
        if (meaning.kind === "type") return meaning.type;
        return reject(syntax.span, `'${syntax.name.text}' is a ${meaning.kind}, not a type`);
      }
      case "range": {
        const [low, high] = [syntax.low, syntax.high].map((end) => this.integerOf(scope, end));
        if (low > high) reject(syntax.span, `the range ${low}..${high} is empty`);
        return { kind: "range", name, low, high };
      }
      case "enum":
        return declareEnum(scope, syntax, name);
      case "scalarset": {
        const first = scope.dialect === "rumur" ? 0 : 1;
        const size = this.size(scope, syntax.size, "scalarset");
        return { kind: "scalarset", name: name ?? "scalarset", size, first };
      }
      case "union":
        return { kind: "union", name, parts: this.parts(scope, syntax.parts) };
      case "record":
        return { kind: "record", name, fields: this.fields(scope, syntax.fields) };
      case "array": {
        const index = this.lower(scope, syntax.index);
        if (!isSimple(index)) {
          reject(syntax.index.span, `an index needs a simple type, not ${describeType(index)}`);
        }
        return { kind: "array", name, index, element: this.lower(scope, syntax.element) };
      }
      case "multiset": {
        const capacity = this.size(scope, syntax.capacity, "multiset");
        return { kind: "multiset", name, capacity, element: this.lower(scope, syntax.element) };
      }
    }
  }

  private size(scope: Scope, syntax: ExpressionSyntax, what: string): number {
    const size = this.integerOf(scope, syntax);
    if (size < 1) reject(syntax.span, `the size of a ${what} must be at least 1, not ${size}`);
    return size;
  }

  private parts(scope: Scope, written: readonly TypeSyntax[]): UnionPart[] {
    const parts = new Set<UnionPart>();
    for (const syntax of written) {
      const type = this.lower(scope, syntax);
      if (!isSymbolic(type)) {
        reject(syntax.span, `a union joins enums and scalarsets, not ${describeType(type)}`);
      }
      for (const part of partsOf(type)) parts.add(part);
    }
    return [...parts].sort((a, b) => (declaredAt.get(a) ?? -1) - (declaredAt.get(b) ?? -1));
  }

  private fields(scope: Scope, groups: readonly TypedNames[]): Field[] {
    const fields = new Map<string, Field>();
    for (const group of groups) {
      const type = this.lower(scope, group.type);
      for (const name of group.names) {
        if (fields.has(name.text)) reject(name, `this record already has a field '${name.text}'`);
        fields.set(name.text, { name: name.text, type });
      }
    }
    return [...fields.values()];
  }
}

function declareEnum(scope: Scope, syntax: TypeSyntax & { kind: "enum" }, name?: string): Type {
  if (syntax.members.length === 0) reject(syntax.span, "an enum needs at least one member");
  const type: EnumType = { kind: "enum", name, members: syntax.members.map(({ text }) => text) };
  syntax.members.forEach((member, position) => {
    scope.declare(member, { kind: "constant", value: literal(member, type, position) });
  });
  return type;
}
