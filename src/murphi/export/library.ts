// The routines of the output, and those on single values that are generated on demand.

import {
  convertValue,
  isSimple,
  partsOf,
  partStart,
  valueCount,
  type SimpleType,
  type Type,
  type UnionPart,
} from "../../core/types.js";
import type { Span } from "../../source/source.js";
import type { Dialect } from "../dialect.js";
import { indent, routineLines, type Names, type RoutineText } from "./text.js";
import { slotArray, type TypeTable } from "./type-table.js";

/** Makes a legal local name from a wish. */
export type LocalNamer = (wish: string) => string;

/** Writes the statements for one component, given how to select it. */
export type ComponentWriter = (selector: string, type: Type) => string[];

export class Library {
  /** Callees come first. */
  readonly routines: string[][] = [];
  private readonly known = new Map<string, string>();

  constructor(
    readonly dialect: Dialect,
    readonly names: Names,
    readonly types: TypeTable,
    private readonly span: Span,
  ) {}

  /** The name of a routine that is written the first time that `words` ask for it. */
  once(words: readonly string[], write: (local: LocalNamer) => RoutineText): string {
    const key = words.join(" ");
    let name = this.known.get(key);
    if (name !== undefined) return name;
    this.known.set(key, (name = this.names.global(words.join("_"))));
    const scope = new Set<string>();
    const text = write((wish) => this.names.local(wish, scope));
    this.routines.push(routineLines(name, text));
    return name;
  }

  /** Statements for each field or element in turn. */
  components(type: Type, local: LocalNamer, write: ComponentWriter): string[] {
    if (type.kind === "multiset") return this.components(slotArray(type), local, write);
    if (type.kind === "record") {
      return type.fields.flatMap((field, at) =>
        write(`.${this.types.field(type, at)}`, field.type),
      );
    }
    if (type.kind !== "array") return [];
    const index = local("k");
    const body = write(`[${index}]`, type.element);
    return [`for ${index}: ${this.types.name(type.index)} do`, ...indent(body), "end;"];
  }

  /** The identity, but for failing on a value that is undefined or out of range. */
  checked(type: Type): string {
    const name = this.types.name(type);
    return this.once(["checked", name], (local) => {
      const a = local("a");
      const body = [`if isundefined(${a}) then error "a value is undefined"; end;`, `return ${a};`];
      return { parameters: [`${a}: ${name}`], result: name, body };
    });
  }

  /** Equality under which undefined equals undefined. */
  same(type: Type): string {
    return this.relation("same", type, (a, b, local) => {
      if (isSimple(type)) {
        return [
          `if isundefined(${a}) then return isundefined(${b}); end;`,
          `return !isundefined(${b}) & ${a} = ${b};`,
        ];
      }
      const differ: ComponentWriter = (at, inner) => [
        `if !${this.same(inner)}(${a}${at}, ${b}${at}) then return false; end;`,
      ];
      return [...this.components(type, local, differ), "return true;"];
    });
  }

  /** A function from two values of a type to a boolean. */
  relation(
    word: string,
    type: Type,
    write: (a: string, b: string, local: LocalNamer) => string[],
  ): string {
    const name = this.types.name(type);
    return this.once([word, name], (local) => {
      const [a, b] = [local("a"), local("b")];
      const parameters = [`${a}: ${name}`, `${b}: ${name}`];
      return { parameters, result: "boolean", body: write(a, b, local) };
    });
  }

  /** Rumur's stand-in for `ismember`. */
  member(type: SimpleType, part: UnionPart): string {
    const name = this.types.name(type);
    return this.once([name, "is", this.types.name(part)], (local) => {
      const [a, start] = [local("a"), partStart(type, part) ?? 0];
      const tests = Array.from(
        { length: valueCount(part) },
        (_, at) => `${a} = ${this.types.literal(this.span, type, start + at)}`,
      );
      const body = [`return !isundefined(${a}) & (${tests.join(" | ")});`];
      return { parameters: [`${a}: ${name}`], result: "boolean", body };
    });
  }

  /** Takes a member of one symbolic type to another, and fails if that lacks it. */
  conversion(from: SimpleType, to: SimpleType): string {
    const [source, result] = [this.types.name(from), this.types.name(to)];
    return this.once([source, "to", result], (local) => {
      const a = local("a");
      const { locals, body } =
        this.dialect === "rumur" ? this.byMember(a, from, to) : this.byPart(a, from, to, local);
      const failure = `error "a value is not in ${result}";`;
      return { parameters: [`${a}: ${source}`], result, locals, body: [...body, failure] };
    });
  }

  private byMember(a: string, from: SimpleType, to: SimpleType): Omit<RoutineText, "parameters"> {
    const cases = Array.from({ length: valueCount(from) }, (_, value) => {
      const converted = convertValue(value, from, to);
      if (converted === undefined) return [];
      const label = this.types.literal(this.span, from, value);
      return [`case ${label}: return ${this.types.literal(this.span, to, converted)};`];
    });
    return { body: [`switch ${a}`, ...cases.flat(), "end;"] };
  }

  /** CMurphi converts only by assignment between a union and a part, and does not check it. */
  private byPart(
    a: string,
    from: SimpleType,
    to: SimpleType,
    local: LocalNamer,
  ): Omit<RoutineText, "parameters"> {
    const result = local("converted");
    const locals = [`${result}: ${this.types.name(to)}`];
    const shared = partsOf(from).filter((part) => partsOf(to).includes(part));
    const body = shared.map((part) => {
      const name = this.types.name(part);
      const test = partsOf(from).length > 1 ? `ismember(${a}, ${name})` : `!isundefined(${a})`;
      if (part === from || part === to) {
        return `if ${test} then ${result} := ${a}; return ${result}; end;`;
      }
      const step = local("part");
      locals.push(`${step}: ${name}`);
      return `if ${test} then ${step} := ${a}; ${result} := ${step}; return ${result}; end;`;
    });
    return { locals, body };
  }
}
