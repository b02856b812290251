// The statements of the C dialect. Each is read once, however many copies of it there will be.

import type { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { acceptWord, isWord, nestedIn, separated, word } from "../../../source/phrases.js";
import type { Name, Span } from "../../../source/source.js";
import { isAtGap } from "./c-macros.js";
import type { CExpression, CExpressionParser } from "./c-syntax.js";
import type { Initial } from "./c-type-syntax.js";
import type { CType } from "./c-types.js";

/** The body of an `if` or a loop that has no braces of its own. */
export interface BareBody {
  readonly start: number;
  end: number;
  /** It starts or ends within a macro's expansion, so it cannot be given braces. */
  isInMacro: boolean;
}

/** Where a fence can be written: before a statement, or at the end of a loop's or a helper's body. */
export interface CSlot {
  readonly offset: number;
  readonly isAfterStatement?: boolean;
  readonly within?: BareBody;
}

export interface CDeclaration {
  readonly name: Name;
  readonly type: CType;
  /** Absent if there is no initializer. */
  readonly parts?: readonly Initial<CExpression>[];
  /** From the name to the end of the initializer. */
  readonly span: Span;
}

export interface CLoop {
  readonly kind: "loop";
  readonly keyword: Span;
  readonly header: Span;
  readonly first?: CStatement;
  readonly test?: CExpression;
  readonly step?: CExpression;
  readonly body: CBody;
  /** The `while` of a `do`. */
  readonly tail?: { readonly test: CExpression; readonly span: Span };
}

/** With no value, it is the `default`. */
export interface CCase {
  readonly span: Span;
  readonly value?: bigint;
}

export interface CSwitch {
  readonly kind: "switch";
  readonly header: Span;
  readonly test: CExpression;
  readonly cases: readonly CCase[];
  readonly body: CStatement;
}

type Unlabelled =
  | { readonly kind: "block"; readonly items: readonly CStatement[] }
  | { readonly kind: "declare"; readonly declarations: readonly CDeclaration[] }
  | { readonly kind: "evaluate"; readonly expression: CExpression }
  | {
      readonly kind: "if";
      readonly header: Span;
      readonly test: CExpression;
      readonly then: CStatement;
      readonly otherwise?: CStatement;
    }
  | CLoop
  | CSwitch
  | { readonly kind: "goto"; readonly label: Name; readonly span: Span }
  | { readonly kind: "break" | "continue"; readonly span: Span }
  | { readonly kind: "return"; readonly value?: CExpression; readonly span: Span };

/** `entries` are the cases that start here. A `slot` is a position in the parser's `slots`. */
export type CStatement = Unlabelled & {
  readonly labels?: readonly Name[];
  readonly entries?: readonly CCase[];
  readonly slot?: number;
};

export interface CBody {
  readonly statement: CStatement;
  readonly endSlot?: number;
  /** Its last token. */
  readonly end: Span;
}

export class CStatementParser {
  readonly slots: CSlot[] = [];
  private bare?: BareBody;
  /** Those of the innermost `switch` that is being read. */
  private cases?: CCase[];

  constructor(
    private readonly cursor: Cursor,
    private readonly expressions: CExpressionParser,
  ) {}

  /** Of a function, a branch or a loop. */
  body(): CBody {
    const { cursor, bare } = this;
    const within = cursor.at("{")
      ? undefined
      : { start: cursor.peek().start, end: 0, isInMacro: !isAtGap(cursor) };
    this.bare = within;
    const statement = cursor.nested(() => this.statement());
    this.bare = bare;
    const end = cursor.peek(-1);
    if (within) {
      within.end = end.end;
      within.isInMacro ||= !isAtGap(cursor);
    }
    const offset = within ? end.end : cursor.peek(-2).end;
    const isFree = within !== undefined || offset <= end.start;
    const endSlot = isFree
      ? this.slots.push({ offset, isAfterStatement: true, within }) - 1
      : undefined;
    return { statement, endSlot, end };
  }

  /** The rest of a declaration, from the stars of its first name. */
  declarations(base: CType): CDeclaration[] {
    const {
      cursor,
      expressions,
      expressions: { types },
    } = this;
    if (cursor.at(";")) return [];
    return separated(cursor, ",", () => {
      const [element, name] = [types.pointers(base), cursor.expectKind("name")];
      types.checkVariable(name);
      const declared = types.dimensions(name, element, true);
      const hasValue = cursor.at("=");
      const { type, parts } = types.initializer(name, declared, () => expressions.assignment());
      return { name, type, parts: hasValue ? parts : undefined, span: cursor.since(name) };
    });
  }

  private statement(): CStatement {
    const { cursor } = this;
    const [labels, entries]: [Name[], CCase[]] = [[], []];
    while (isWord(cursor, "case") || (cursor.peek().kind === "name" && cursor.mark(1) === ":")) {
      if (isWord(cursor, "case", "default")) entries.push(this.case());
      else labels.push(cursor.next());
      cursor.expect(":");
    }
    const offset = cursor.peek().start;
    const slot = isAtGap(cursor) ? this.slots.push({ offset, within: this.bare }) - 1 : undefined;
    return { ...this.unlabelled(), labels, entries, slot };
  }

  private case(): CCase {
    const { cursor, expressions } = this;
    const keyword = cursor.next();
    const cases = this.cases ?? reject(keyword, `'${keyword.text}' stands outside a switch`);
    const value = keyword.text === "case" ? expressions.types.constant() : undefined;
    const span = cursor.since(keyword);
    if (cases.some((other) => other.value === value)) {
      reject(span, "the switch has this case twice");
    }
    cases.push({ span, value });
    return cases[cases.length - 1];
  }

  private switch(): CSwitch {
    const { cursor, cases: outer } = this;
    const keyword = cursor.next();
    const [test, header] = [this.condition(), cursor.since(keyword)];
    const cases = (this.cases = []);
    const body = this.body().statement;
    this.cases = outer;
    return { kind: "switch", header, test, cases, body };
  }

  private unlabelled(): Unlabelled {
    const { cursor } = this;
    const start = cursor.peek();
    if (cursor.at("{")) return this.block();
    if (acceptWord(cursor, "if")) {
      const [test, header] = [this.condition(), cursor.since(start)];
      const then = this.body().statement;
      const otherwise = acceptWord(cursor, "else") ? this.body().statement : undefined;
      return { kind: "if", header, test, then, otherwise };
    }
    if (isWord(cursor, "while", "for", "do")) return this.loop();
    if (isWord(cursor, "switch")) return this.switch();
    if (isWord(cursor, "asm", "__asm__")) reject(start, `'${start.text}' is not supported`);
    const isJump = isWord(cursor, "goto", "break", "continue", "return");
    const statement = isJump ? this.jump() : this.simple();
    cursor.expect(";");
    return statement;
  }

  private block(): Unlabelled {
    const { cursor, bare } = this;
    const items: CStatement[] = [];
    this.bare = undefined;
    nestedIn(cursor, "{}", () => {
      while (!cursor.at("}") && cursor.peek().kind !== "end") items.push(this.statement());
    });
    this.bare = bare;
    return { kind: "block", items };
  }

  private jump(): Unlabelled {
    const { cursor } = this;
    const keyword = cursor.next();
    const kind = keyword.text as "goto" | "break" | "continue" | "return";
    if (kind === "goto") {
      return { kind, label: cursor.expectKind("name", "a label"), span: cursor.since(keyword) };
    }
    if (kind !== "return") return { kind, span: keyword };
    const value = cursor.at(";") ? undefined : this.expressions.expression();
    return { kind, value, span: cursor.since(keyword) };
  }

  /** Declarations, an expression or nothing. */
  private simple(): Unlabelled {
    const { cursor, expressions } = this;
    for (let ahead = 0; word(cursor, ahead); ahead++) {
      const token = cursor.peek(ahead);
      if (!["static", "extern", "typedef"].includes(token.text)) continue;
      reject(token, `'${token.text}' is not supported in a function; declare this outside it`);
    }
    if (cursor.at(";") || expressions.types.isAtType()) {
      return { kind: "declare", declarations: this.declarations(expressions.types.base()) };
    }
    if (word(cursor) && word(cursor, 1) && cursor.mark(2) !== "(") {
      expressions.types.named([word(cursor)], cursor.peek());
    }
    return { kind: "evaluate", expression: expressions.expression() };
  }

  private condition(): CExpression {
    return nestedIn(this.cursor, "()", () => this.expressions.expression());
  }

  private loop(): CLoop {
    const { cursor } = this;
    const keyword = cursor.next();
    const parts =
      keyword.text === "for"
        ? nestedIn(cursor, "()", () => this.forHeader())
        : { test: keyword.text === "while" ? this.condition() : undefined };
    const header = cursor.since(keyword);
    const loop: CLoop = { kind: "loop", keyword, header, ...parts, body: this.body() };
    if (keyword.text !== "do") return loop;
    const start = cursor.peek();
    if (!acceptWord(cursor, "while")) cursor.unexpected("'while'");
    const tail = { test: this.condition(), span: cursor.since(start) };
    cursor.expect(";");
    return { ...loop, tail };
  }

  private forHeader(): Pick<CLoop, "first" | "test" | "step"> {
    const { cursor, expressions } = this;
    const first = this.simple();
    cursor.expect(";");
    const test = cursor.at(";") ? undefined : expressions.expression();
    cursor.expect(";");
    return { first, test, step: cursor.at(")") ? undefined : expressions.expression() };
  }
}
