// The types, declarators and initializers of the C dialect.

import type { Cursor } from "../../../source/cursor.js";
import { diagnose, reject, type Diagnostic } from "../../../source/diagnostic.js";
import { isWord, listedUpTo, nestedIn, separated, word } from "../../../source/phrases.js";
import type { Name, Span } from "../../../source/source.js";
import { didYouMean } from "../../../source/suggest.js";
import type { Token } from "../../../source/tokens.js";
import { MAX_ELEMENTS } from "../../program.js";
import {
  addField,
  atomicOf,
  INT,
  isAggregate,
  pointerTo,
  QUALIFIERS,
  scalarsOf,
  sizeOf,
  typeNamed,
  UNTYPED,
  type CField,
  type CStruct,
  type CType,
} from "./c-types.js";

const BASIC = /^(void|char|short|int|long|signed|unsigned|bool|_Bool)$/;
const STANDARD =
  /^(\w+_t|(__)?[us](8|16|32|64)|memory_order|atomic_(u?(int|long|llong|char|short)|schar|bool|flag))$/;
const UNSUPPORTED = ["float", "double", "union"];

/** The length of `a[]`, until its initializer has been read. */
const OPEN = 0;

/** A scalar's start value, at so many bytes from the start of its object. */
export interface Initial<T> {
  readonly offset: number;
  readonly type: CType;
  readonly value: T;
}

export class TypeParser {
  readonly enumerators = new Map<string, bigint>();
  /** For each name of a type that nothing defines, the warning at its first use. */
  readonly unknown = new Map<string, Diagnostic>();
  private readonly structs = new Map<string, CStruct>();
  private readonly typedefs = new Map<string, CType>();

  constructor(
    private readonly cursor: Cursor,
    /** Parses an integer constant expression. */
    readonly constant: () => bigint,
  ) {}

  isAtType(ahead = 0): boolean {
    const text = word(this.cursor, ahead);
    return (
      [...QUALIFIERS, ...UNSUPPORTED, "struct", "enum"].includes(text) ||
      [BASIC, STANDARD].some((pattern) => pattern.test(text)) ||
      this.typedefs.has(text)
    );
  }

  /** What stands before the stars of a declaration. If that is nothing, it is untyped. */
  base(): CType {
    const { cursor } = this;
    const [start, words]: [Token, string[]] = [cursor.peek(), []];
    let type: CType | undefined;
    let isAtomic = false;
    while (this.isAtType()) {
      const { text } = cursor.peek();
      const isNamed = type !== undefined || words.length > 0;
      if (isNamed && !QUALIFIERS.includes(text) && !BASIC.test(text)) break;
      cursor.next();
      isAtomic ||= text === "_Atomic";
      if (text === "_Atomic" && cursor.at("(")) type = nestedIn(cursor, "()", () => this.name());
      else if (text === "struct") type = this.struct();
      else if (text === "enum") type = this.enumeration();
      else if (this.typedefs.has(text)) type = this.typedefs.get(text);
      else if (!QUALIFIERS.includes(text)) words.push(text);
    }
    type ??= typeNamed(words) ?? this.named(cursor.at("*") ? [...words, "*"] : words, start);
    return isAtomic ? atomicOf(type) : type;
  }

  /** The type that these words and stars name. */
  named(written: readonly string[], at: Span): CType {
    const words = written.filter((each) => !QUALIFIERS.includes(each));
    const [first, tag] = words;
    const own =
      first === "struct" && tag
        ? this.structNamed(tag)
        : first === "enum"
          ? INT
          : (this.typedefs.get(first) ?? this.assumed(first, at));
    const stars = words.filter((each) => each === "*");
    return (
      (own ? stars.reduce(pointerTo, own) : typeNamed(words)) ??
      reject(
        at,
        `the type '${written.join(" ")}' is not supported; use an integer type such as 'int' or 'uint64_t'`,
      )
    );
  }

  /** Tests name types from headers that they do not show, such as `pid_t`. */
  private assumed(name: string | undefined, at: Span): CType | undefined {
    if (!name?.endsWith("_t") || typeNamed([name])) return undefined;
    const message = `the type '${name}' is unknown, so it is taken to have 64 signed bits; a typedef can say what it is`;
    if (!this.unknown.has(name)) this.unknown.set(name, diagnose(at, message));
    return UNTYPED;
  }

  /** The name of an enumerator always stands for its value, so no variable can have it. */
  checkVariable(name: Name): void {
    if (this.enumerators.has(name.text)) {
      reject(name, `'${name.text}' hides an enumerator, which is not supported`);
    }
  }

  /** As in a cast. */
  name(): CType {
    return this.pointers(this.base());
  }

  pointers(type: CType): CType {
    const { cursor } = this;
    while (cursor.at("*") || isWord(cursor, ...QUALIFIERS)) {
      const { text } = cursor.next();
      if (text === "*") type = pointerTo(type);
      else if (text === "_Atomic") type = atomicOf(type);
    }
    return type;
  }

  /** The brackets after a name. The first pair may be empty, where `mayBeOpen`. */
  dimensions(name: Span, element: CType, mayBeOpen = false): CType {
    const { cursor } = this;
    if (!cursor.at("[")) return element;
    const start = cursor.peek(1);
    const length = nestedIn(cursor, "[]", () =>
      mayBeOpen && cursor.at("]") ? undefined : this.constant(),
    );
    if (length !== undefined && (length < 1 || length > MAX_ELEMENTS)) {
      reject(start, `the length of an array must be from 1 to ${MAX_ELEMENTS}`);
    }
    const of = cursor.nested(() => this.dimensions(name, element));
    return checked(name, {
      kind: "array",
      of: checked(name, of, true),
      length: Number(length ?? OPEN),
    });
  }

  /** After the word `typedef`. */
  typedef(): void {
    const base = this.base();
    separated(this.cursor, ",", () => {
      const { name, type } = this.declarator(base);
      this.typedefs.set(name.text, type);
    });
  }

  /** Gives the object's type too, since the initializer gives `a[]` its length. */
  initializer<T>(name: Name, type: CType, leaf: () => T): { type: CType; parts: Initial<T>[] } {
    const isOpen = type.kind === "array" && type.length === OPEN;
    if (!this.cursor.accept("=")) {
      return isOpen ? reject(name, `'${name.text}' needs a length`) : { type, parts: [] };
    }
    if (!isOpen) return { type, parts: this.parts(type, 0, leaf) };
    const parts = this.parts({ ...type, length: MAX_ELEMENTS }, 0, leaf);
    const length =
      Math.floor(Math.max(0, ...parts.map(({ offset }) => offset)) / sizeOf(type.of)) + 1;
    return { type: checked(name, { ...type, length }), parts };
  }

  /** Any `[INDEX]` and `.MEMBER` ahead, which select a part of an object. */
  selectors(type: CType, offset = 0): { type: CType; offset: number } {
    const { cursor } = this;
    if (type.kind === "struct" && cursor.accept(".")) {
      const field = fieldOf(type, cursor.expectKind("name", "a member"));
      return this.selectors(field.type, offset + field.offset);
    }
    if (type.kind !== "array" || !cursor.at("[")) return { type, offset };
    const [start, index] = [cursor.peek(1), nestedIn(cursor, "[]", this.constant)];
    if (index < 0 || index >= type.length) {
      reject(start, `this index must be from 0 to ${type.length - 1}`);
    }
    return this.selectors(type.of, offset + Number(index) * sizeOf(type.of));
  }

  private parts<T>(type: CType, offset: number, leaf: () => T): Initial<T>[] {
    const { cursor } = this;
    if (!isAggregate(type)) {
      const value = cursor.at("{") ? nestedIn(cursor, "{}", leaf) : leaf();
      return [{ offset, type, value }];
    }
    if (!cursor.at("{")) cursor.unexpected("the values of an array or a structure, in braces");
    const members =
      type.kind === "struct"
        ? type.fields
        : Array.from({ length: type.length }, (_, at) => ({
            type: type.of,
            offset: at * sizeOf(type.of),
          }));
    let next = 0;
    const item = (): Initial<T>[] => {
      const isDesignated = cursor.at(".", "[");
      const member = isDesignated ? this.selectors(type) : members[next];
      if (!member) reject(cursor.peek(), "there are too many values here");
      if (isDesignated) cursor.expect("=");
      next = members.findLastIndex((each) => each.offset <= member.offset) + 1;
      // The usual `{0}` needs no inner braces.
      const isZero = cursor.peek().text === "0" && cursor.mark(1) === "}" && next === 1;
      const inner = isZero ? scalarsOf(member.type)[0].type : member.type;
      return this.parts(inner, offset + member.offset, leaf);
    };
    return nestedIn(cursor, "{}", () => listedUpTo(cursor, "}", item)).flat();
  }

  private declarator(base: CType): { name: Name; type: CType } {
    const [element, name] = [this.pointers(base), this.cursor.expectKind("name")];
    return { name, type: this.dimensions(name, element) };
  }

  private structNamed(tag: string): CStruct {
    if (!this.structs.has(tag)) this.structs.set(tag, { kind: "struct", tag, fields: [] });
    return this.structs.get(tag) as CStruct;
  }

  private struct(): CStruct {
    const { cursor } = this;
    const tag = cursor.at("{") ? undefined : cursor.expectKind("name", "the name of a structure");
    const struct: CStruct = tag ? this.structNamed(tag.text) : { kind: "struct", fields: [] };
    if (!cursor.at("{")) return struct;
    if (tag && struct.fields.length > 0) reject(tag, `'struct ${tag.text}' is defined twice`);
    const members = nestedIn(cursor, "{}", () => {
      const found = [];
      do {
        if (!this.isAtType()) cursor.unexpected("the type of a member");
        const base = this.base();
        found.push(...separated(cursor, ",", () => this.declarator(base)));
        cursor.expect(";");
      } while (!cursor.at("}"));
      return found;
    });
    for (const { name, type } of members) checked(name, type, true);
    for (const { name, type } of members) {
      if (struct.fields.some((field) => field.name === name.text)) {
        reject(name, `'${name.text}' is declared twice`);
      }
      addField(struct, name.text, type);
      checked(name, struct);
    }
    return struct;
  }

  private enumeration(): CType {
    const { cursor, enumerators } = this;
    cursor.acceptKind("name");
    let next = 0n;
    const enumerator = (): void => {
      const { text } = cursor.expectKind("name");
      if (cursor.accept("=")) next = this.constant();
      enumerators.set(text, next++);
    };
    if (cursor.at("{")) nestedIn(cursor, "{}", () => listedUpTo(cursor, "}", enumerator));
    return INT;
  }
}

/** Refuses an object that is too large, and a part of one whose own type is not known. */
function checked(name: Span, type: CType, isPart = false): CType {
  if (isPart && (type === UNTYPED || (type.kind === "struct" && type.fields.length === 0))) {
    reject(name, "this has no complete type; define its structure first");
  }
  if (scalarsOf(type).length > MAX_ELEMENTS) {
    reject(name, `an array or a structure can hold ${MAX_ELEMENTS} values at most`);
  }
  return type;
}

export function fieldOf({ tag, fields }: CStruct, name: Name): CField {
  const names = fields.map((field) => field.name);
  return (
    fields[names.indexOf(name.text)] ??
    reject(
      name,
      `${tag ? `'struct ${tag}'` : "this structure"} has no member '${name.text}'${didYouMean(name.text, names)}`,
    )
  );
}
