import { element, field, integer, literal } from "../../core/expressions.js";
import type { Expression, Statement } from "../../core/model.js";
import { assign } from "../../core/statements.js";
import { BOOLEAN, isSimple, type Field, type Type } from "../../core/types.js";
import { forEach, isSet, none } from "../chip/values.js";
import type { Specification } from "../spec/specification.js";
import type { TypeSyntax } from "../syntax/tree.js";

/** Numbers start at 0 or their least, booleans and enums at their first value, all else at none. */
export class Defaults {
  /** A kind of identity can be an enum too, but has no first member to start at. */
  private readonly ownEnums = new Set<Type>([BOOLEAN]);
  /** The fields, and the arrays with elements, that were declared with `?`. */
  private readonly optional = new WeakSet<Field | Type>();

  constructor(private readonly spec: Specification) {}

  noteEnum(type: Type): void {
    this.ownEnums.add(type);
  }

  notePart(part: Field | Type, declaredAs: TypeSyntax): void {
    if (this.isOptional(declaredAs)) this.optional.add(part);
  }

  reset(place: Expression, declaredAs: TypeSyntax): Statement[] {
    const values = this.isOptional(declaredAs) ? [] : this.firstValues(place);
    if (isSimple(place.type) && values.length > 0) return values;
    return [assign(place.span, place, none(place.span, place.type)), ...values];
  }

  private isOptional(syntax: TypeSyntax): boolean {
    const alias = syntax.kind === "named" ? this.spec.types.get(syntax.name.text) : undefined;
    return syntax.kind === "optional" || (alias?.kind === "type" && this.isOptional(alias.type));
  }

  private firstValues(place: Expression): Statement[] {
    const { type, span } = place;
    switch (type.kind) {
      case "range":
        return [assign(span, place, integer(span, type.low <= 0 && type.high >= 0 ? 0 : type.low))];
      case "enum":
        return this.ownEnums.has(type) ? [assign(span, place, literal(span, type, 0))] : [];
      case "record":
        return type.fields
          .filter((each) => !this.optional.has(each))
          .flatMap(({ name }) => this.firstValues(field(span, place, name)));
      case "array":
        if (isSet(type) || this.optional.has(type)) return [];
        return forEach(span, type.index, (index) => this.firstValues(element(span, place, index)));
      default:
        return [];
    }
  }
}
