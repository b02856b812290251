// The initial state of a litmus test, and its conditions on final states.

import type { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { acceptWord, isWord, nestedIn, separated } from "../../../source/phrases.js";
import type { Token } from "../../../source/tokens.js";
import type { FinalCondition, Mention } from "../../program.js";
import { locationName } from "../../specification.js";
import {
  addressOf,
  binary,
  cast,
  cellTerm,
  constant,
  convertTo,
  FALSE,
  isAddress,
  logical,
  not,
  showValue,
  TRUE,
  variableAt,
  type Term,
} from "../../terms.js";
import { parseInteger } from "../parsing.js";
import type { TypeParser } from "./c-type-syntax.js";
import { completed, isAggregate, typeNamed, UNTYPED, type CType } from "./c-types.js";
import type { TestBuilder } from "./test-builder.js";

export const WORD_BITS = 64;

/** A number as 64 signed bits, which is how arithmetic gives its results. */
export const parseWord = (cursor: Cursor): bigint =>
  BigInt.asIntN(WORD_BITS, parseInteger(cursor, WORD_BITS));

export const EPILOGUE_WORDS = "exists forall final locations filter scopes regions".split(" ");

/** Whether the program has ended, and what follows it begins. */
export const isAtEpilogue = (cursor: Cursor): boolean =>
  cursor.peek().kind === "end" || cursor.at("~") || isWord(cursor, ...EPILOGUE_WORDS);

export interface Epilogue {
  readonly final: FinalCondition;
  readonly filter?: Term;
  readonly locations: readonly number[];
  readonly mentions: readonly Mention[];
}

/** A proposition with its normal form. Its `level` says how loosely that binds. */
interface Proposition {
  readonly term: Term;
  readonly text: string;
  readonly level: number;
}

/** As a signed or an unsigned number, or as an address. */
export const fitsBits = (bits: number, value: bigint): boolean =>
  [true, false].some((isSigned) => convertTo({ bits, isSigned }, value) === value);

export class ConditionParser {
  private readonly mentions: Mention[] = [];

  constructor(
    private readonly cursor: Cursor,
    private readonly test: TestBuilder,
    /** The standard name of a register. */
    private readonly registerName: (token: Token) => string,
    /** In a C test. Only there does a type decide what is stored, so only there must it be known. */
    private readonly types?: TypeParser,
  ) {}

  initialState(): void {
    const { cursor } = this;
    nestedIn(cursor, "{}", () => {
      do if (!cursor.at(";", "}")) this.initialItem();
      while (cursor.accept(";"));
    });
    cursor.accept(";");
  }

  private initialItem(): void {
    const { cursor, test, types } = this;
    const start = cursor.peek();
    const words: string[] = [];
    const isTypeAhead = (): boolean =>
      cursor.peek().kind === "name" &&
      (["name", "number"].includes(cursor.peek(1).kind) || ["*", "%"].includes(cursor.mark(1)));
    while (isTypeAhead() || cursor.at("*")) words.push(cursor.next().text);
    if (cursor.accept("%")) {
      const { text } = cursor.expectKind("name");
      cursor.expect("=");
      test.symbolic.set(`%${text}`, this.value());
      return;
    }
    const type = types ? completed(types.named(words, start)) : typeNamed(words);
    if (types && cursor.peek().kind === "name" && !this.isAtRegister()) {
      return this.initialObject(types, words.length > 0 ? type : undefined);
    }
    const cell = this.location();
    if (type) test.declareType(cell, type);
    if (cursor.accept("=")) test.cells[cell].initial = this.value();
  }

  /** A declaration in C, or with no type, the start value of a location or of a part of one. */
  private initialObject(types: TypeParser, element?: CType): void {
    const { cursor, test } = this;
    const name = cursor.next();
    const target = element ? undefined : this.partOf(test.variable(name));
    const declared = target?.type ?? types.dimensions(name, element as CType, true);
    // The values may name the object itself, so it exists before them unless they give its length.
    if (!target && (declared.kind !== "array" || declared.length > 0)) {
      test.variable(name, declared);
    }
    const { type, parts } = types.initializer(name, declared, () => this.value());
    const first = test.variable(name, type);
    if (!target) test.checkShape(name, first, type);
    if (!target && !isAggregate(type)) test.declareInitialType(name, first, type);
    for (const { offset, value } of parts) {
      const address = (target?.address ?? addressOf(first)) + BigInt(offset);
      test.cells[test.cellAt(address) as number].initial = value;
    }
  }

  private value(): bigint {
    const { cursor, types } = this;
    if (acceptWord(cursor, "ATOMIC_INIT", "ATOMIC_VAR_INIT")) {
      return nestedIn(cursor, "()", () => this.value());
    }
    if (acceptWord(cursor, "NULL")) return 0n;
    if (cursor.at("-") || cursor.peek().kind === "number") return parseWord(cursor);
    if (types && (cursor.at("(") || types.enumerators.has(cursor.peek().text))) {
      return cursor.at("(")
        ? nestedIn(cursor, "()", types.constant)
        : (types.enumerators.get(cursor.next().text) as bigint);
    }
    cursor.accept("&");
    return this.partOf(this.test.variable(cursor.expectKind("name", "a number or a location")))
      .address;
  }

  private isAtRegister(): boolean {
    return this.cursor.mark(1) === ":";
  }

  /** The part of an object that any `[INDEX]` and `.MEMBER` ahead select. */
  private partOf(first: number): { address: bigint; type: CType } {
    const whole = this.test.aggregates.get(first)?.type;
    const { offset, type } = (whole && this.types?.selectors(whole)) ?? {
      offset: 0,
      type: UNTYPED,
    };
    if (this.cursor.at(".") || (this.cursor.at("[") && this.cursor.peek(1).kind === "number")) {
      reject(
        this.cursor.peek(),
        this.types
          ? "no array or structure is declared that has this part"
          : "arrays are supported in C alone",
      );
    }
    return { address: addressOf(first) + BigInt(offset), type };
  }

  private location(): number {
    const { cursor } = this;
    if (cursor.at("[")) return nestedIn(cursor, "[]", () => this.location());
    const [start, { address, type }] = [cursor.peek(), this.partOf(this.object())];
    if (isAggregate(type)) {
      reject(cursor.since(start), "this is a whole array or structure; name one of its values");
    }
    return this.test.cellAt(address) as number;
  }

  /** Gives its first cell. */
  private object(): number {
    const { cursor, test } = this;
    if (!this.isAtRegister()) {
      return test.variable(cursor.expectKind("name", "a location or a register"));
    }
    const thread = cursor.next();
    if (!/^P?\d+$/.test(thread.text)) {
      reject(thread, `expected a thread's number, found '${thread.text}'`);
    }
    cursor.next();
    const isSymbolic = cursor.accept("%");
    const token = cursor.expectKind("name", "a register");
    const name = this.registerName(isSymbolic ? { ...token, text: `%${token.text}` } : token);
    return test.register(Number(thread.text.replace("P", "")), name, cursor.since(thread));
  }

  private mentionedLocation(): number {
    const [start, cell] = [this.cursor.peek(), this.location()];
    this.mentions.push({ cell, span: this.cursor.since(start) });
    return cell;
  }

  epilogue(): Epilogue {
    const { cursor, test, mentions } = this;
    const declared = test.cells.length;
    // Scopes and regions matter only to tags, and those that could use them have a meaning under SC alone.
    while (acceptWord(cursor, "scopes", "regions")) while (!isAtEpilogue(cursor)) cursor.next();
    const locations: number[] = [];
    if (acceptWord(cursor, "locations")) {
      nestedIn(cursor, "[]", () =>
        separated(cursor, ";", () => {
          if (!cursor.at("]")) locations.push(this.mentionedLocation());
          cursor.accept("*");
        }),
      );
    }
    const filter = acceptWord(cursor, "filter") ? this.proposition().term : undefined;
    const final = this.condition();
    cursor.accept(";");
    // What follows `with` are expectations for other tools.
    if (cursor.peek().kind !== "end" && !isWord(cursor, "with")) {
      cursor.unexpected("the end of the test");
    }
    for (const cell of test.cells.slice(declared)) cell.isUndeclared = true;
    return { final, filter, locations, mentions };
  }

  private condition(): FinalCondition {
    const { cursor } = this;
    const start = cursor.peek();
    if (start.kind === "end") {
      return { quantifier: "forall", proposition: TRUE, text: "true", span: start };
    }
    const isNegated = cursor.accept("~");
    const words = isNegated ? ["exists"] : ["exists", "forall", "final"];
    if (!isWord(cursor, ...words)) cursor.unexpected("'exists', '~exists' or 'forall'", words);
    const quantifier =
      cursor.next().text === "forall" ? "forall" : isNegated ? "~exists" : "exists";
    const { term, text } = this.proposition();
    return { quantifier, proposition: term, text, span: cursor.since(start) };
  }

  private proposition(): Proposition {
    return this.connected("\\/", 3, () => this.connected("/\\", 2, () => this.implication()));
  }

  private connected(mark: string, level: number, operand: () => Proposition): Proposition {
    const parts = separated(this.cursor, mark, operand);
    if (parts.length === 1) return parts[0];
    const term = logical(
      mark === "/\\" ? "all" : "any",
      parts.map((part) => part.term),
    );
    return { term, level, text: parts.map((part) => within(level, part)).join(` ${mark} `) };
  }

  /** As in herd7, implication binds tighter than conjunction. */
  private implication(): Proposition {
    const premise = this.factor();
    if (!this.cursor.accept("=>")) return premise;
    const conclusion = this.cursor.nested(() => this.implication());
    const term = logical("any", [not(premise.term), conclusion.term]);
    return { term, level: 1, text: `${within(0, premise)} => ${within(1, conclusion)}` };
  }

  private factor(): Proposition {
    const { cursor } = this;
    if (cursor.accept("~") || acceptWord(cursor, "not")) {
      return negated(cursor.nested(() => this.factor()));
    }
    if (cursor.at("(")) return nestedIn(cursor, "()", () => this.proposition());
    if (isWord(cursor, "true", "false")) {
      const { text } = cursor.next();
      return { term: text === "true" ? TRUE : FALSE, text, level: 0 };
    }
    const cell = this.mentionedLocation();
    if (!cursor.at("=", "==", "!=", "<>")) cursor.unexpected("'='");
    const isUnequal = ["!=", "<>"].includes(cursor.next().text);
    const atom = this.equality(cell);
    return isUnequal ? negated(atom) : atom;
  }

  private equality(cell: number): Proposition {
    const { test } = this;
    const shown = (each: number): Term => cast(test.cells[each].shownAs, cellTerm(each));
    const atom = (right: Term, text: string): Proposition => ({
      term: binary("==", shown(cell), right),
      text: `${locationName(test, cell)}=${text}`,
      level: 0,
    });
    if (this.isAtRegister() || this.cursor.at("[")) {
      const other = this.mentionedLocation();
      return atom(shown(other), locationName(test, other));
    }
    const [type, written] = [test.cells[cell].shownAs, this.value()];
    if (isAddress(written)) {
      this.mentions.push({
        cell: test.cellAt(written) ?? variableAt(written),
        span: this.cursor.peek(-1),
        isAddress: true,
      });
    }
    const value = type && fitsBits(type.bits, written) ? convertTo(type, written) : written;
    return atom(constant(value), showValue(test.cells, value));
  }
}

const within = (level: number, { text, level: own }: Proposition): string =>
  own > level ? `(${text})` : text;

const negated = ({ term, text }: Proposition): Proposition => ({
  term: not(term),
  text: `not (${text})`,
  level: 0,
});
