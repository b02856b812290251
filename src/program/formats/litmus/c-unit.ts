// What stands between the initial state and the condition of a C test: types, variables, helper
// functions and threads.

import type { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { acceptWord, isWord, listed, nestedIn, word } from "../../../source/phrases.js";
import type { Name, Span } from "../../../source/source.js";
import { MAX_PROCESSES } from "../../program.js";
import { skipBraces } from "./c-macros.js";
import { CStatementParser, type CBody, type CDeclaration, type CSlot } from "./c-statements.js";
import { CExpressionParser, type NameUses } from "./c-syntax.js";
import type { TypeParser } from "./c-type-syntax.js";
import { pointerTo, type CType } from "./c-types.js";
import { isAtEpilogue } from "./conditions.js";

export interface CParameter {
  readonly name: Name;
  readonly type: CType;
  /** The array that it is written as, if that has a length. */
  readonly array?: CType;
}

export interface CFunction {
  readonly name: Name;
  readonly result: CType;
  readonly parameters: readonly CParameter[];
  readonly body: CBody;
  readonly uses: NameUses;
}

export interface CUnit {
  readonly types: TypeParser;
  readonly globals: readonly CDeclaration[];
  readonly helpers: ReadonlyMap<string, CFunction>;
  /** The helpers that are not `static`, and that nothing calls. */
  readonly uncalled: readonly Name[];
  /** A body for several threads is here once for each. */
  readonly threads: readonly CFunction[];
  /** What the sites of places, and those of accesses, stand for in the text. */
  readonly slots: readonly CSlot[];
  readonly sites: readonly Span[];
}

/** It passes over the initial state, which may use the types that are defined after it. */
export function parseUnit(cursor: Cursor): CUnit {
  skipBraces(cursor);
  return new UnitParser(cursor).parse();
}

class UnitParser {
  private readonly expressions: CExpressionParser;
  private readonly statements: CStatementParser;
  private readonly globals: CDeclaration[] = [];
  private readonly helpers = new Map<string, CFunction>();
  private readonly exported: Name[] = [];
  private readonly threads: CFunction[] = [];

  constructor(private readonly cursor: Cursor) {
    this.expressions = new CExpressionParser(cursor);
    this.statements = new CStatementParser(cursor, this.expressions);
  }

  parse(): CUnit {
    const {
      cursor,
      globals,
      helpers,
      threads,
      expressions: { types, sites, called },
    } = this;
    while (!isAtEpilogue(cursor)) if (!cursor.accept(";")) this.item();
    if (threads.length === 0) cursor.unexpected("a thread, such as P0");
    const uncalled = this.exported.filter(({ text }) => !called.has(text));
    return { types, globals, helpers, uncalled, threads, slots: this.statements.slots, sites };
  }

  private item(): void {
    const {
      cursor,
      expressions: { types },
    } = this;
    if (acceptWord(cursor, "typedef")) {
      types.typedef();
      return cursor.expect(";");
    }
    const [hasType, isStatic] = [types.isAtType(), isWord(cursor, "static", "inline")];
    if (!hasType && word(cursor) && (word(cursor, 1) || cursor.mark(1) === "*")) {
      types.named([word(cursor)], cursor.peek());
    }
    const [base, { position }] = [types.base(), cursor];
    const result = types.pointers(base);
    if (isWord(cursor, "P") && cursor.mark(1) === "[") return this.copies(result);
    if (hasType && cursor.mark(1) !== "(") {
      cursor.position = position;
      this.globals.push(...this.statements.declarations(base));
      return cursor.expect(";");
    }
    const name = cursor.expectKind("name", "a thread, such as P0");
    const parameters = this.parameters();
    const isThread = !hasType || /^P\d+$/i.test(name.text);
    if (!isThread && cursor.accept(";")) return;
    const defined = this.definition(name, result, parameters);
    if (isThread) return void this.threads.push(defined);
    if (this.helpers.has(name.text)) reject(name, `the function '${name.text}' is defined twice`);
    this.helpers.set(name.text, defined);
    if (!isStatic) this.exported.push(name);
  }

  /** `P[FIRST..LAST]`, which is one body for all of those threads. */
  private copies(result: CType): void {
    const {
      cursor,
      expressions: { types },
    } = this;
    const start = cursor.next();
    const [first, last] = nestedIn(cursor, "[]", () => {
      const low = types.constant();
      cursor.expect("..");
      return [low, types.constant()];
    });
    const span = cursor.since(start);
    if (last < first) reject(span, "this range has no thread");
    if (last - first >= MAX_PROCESSES) {
      reject(span, `there can be ${MAX_PROCESSES} threads at most`);
    }
    const shared = this.definition(start, result, this.parameters());
    for (let thread = first; thread <= last; thread++) {
      this.threads.push({ ...shared, name: { ...span, text: `P${thread}` } });
    }
  }

  private definition(name: Name, result: CType, parameters: CParameter[]): CFunction {
    if (!this.cursor.at("{")) this.cursor.expect("{");
    for (const parameter of parameters) this.expressions.types.checkVariable(parameter.name);
    const uses = (this.expressions.uses = { assigned: new Set(), addressed: new Set() });
    return { name, result, parameters, body: this.statements.body(), uses };
  }

  private parameters(): CParameter[] {
    const {
      cursor,
      expressions: { types },
    } = this;
    return listed(cursor, "()", (): CParameter[] => {
      const [element, name] = [types.name(), cursor.acceptKind("name")];
      if (!name) return [];
      if (word(cursor) || cursor.at("*")) types.named([name.text], name);
      const type = types.dimensions(name, element, true);
      if (type.kind !== "array") return [{ name, type }];
      return [{ name, type: pointerTo(type.of), array: type.length > 0 ? type : undefined }];
    }).flat();
  }
}
