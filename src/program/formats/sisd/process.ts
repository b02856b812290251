// The statements of one process of a `.sisd` program.

import type { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { acceptWord, isWord, nestedIn } from "../../../source/phrases.js";
import type { Token } from "../../../source/tokens.js";
import type { TreeMap } from "../../build.js";
import { assign, assume, type Action, type Instruction, type Wording } from "../../program.js";
import { binary, cellTerm, constant, FALSE, not, TRUE, type Term } from "../../terms.js";
import {
  assertion,
  goTo,
  labelled,
  Labels,
  step,
  type Place,
  type ProcessTree,
  type Statements,
  type Step,
  type TreeStatement,
} from "../../tree.js";
import { aimedBranches, BAD_INDEX } from "../indirect.js";
import {
  combineTerms,
  COMPARISONS,
  DOMAIN_BITS,
  isRegister,
  lookUp,
  parseCasOperands,
  parseInteger,
  parseOperators,
  textOf,
} from "../parsing.js";

/** A statement, and the control state before it. */
export interface Line {
  readonly node: number;
  readonly label?: Token;
  readonly start: number;
  readonly isJumpedTo: boolean;
}

/** What the statements of one process can name. */
export interface SisdScope {
  readonly name: string;
  /** The first cell of each variable or array. */
  readonly variables: ReadonlyMap<string, number>;
  /** The length of each array. */
  readonly arrays: ReadonlyMap<string, number>;
  readonly registers: ReadonlyMap<string, number>;
  /** Which copy of its process this is, from 0, if there are copies. */
  readonly self?: number;
  /** A register that the text does not name. */
  temporary(): number;
}

/** A variable, or an element of an array. */
interface SisdLocation {
  readonly name: string;
  readonly first: number;
  readonly index?: Term;
}

const STATEMENTS =
  "fence ssfence llfence syncwr syncrd cas cbranch goto assert assume nop end".split(" ");

/** `named` parses whatever names a register or a variable. */
export function parseTerm(cursor: Cursor, named: () => Term): Term {
  const unit = (): Term => {
    if (cursor.at("(")) return nestedIn(cursor, "()", whole);
    if (cursor.at("true", "false")) return cursor.next().text === "true" ? TRUE : FALSE;
    if (cursor.accept("-")) return binary("-", FALSE, cursor.nested(unit));
    const token = cursor.peek();
    if (token.kind === "number" && cursor.mark(1) !== ":") {
      return constant(parseInteger(cursor, DOMAIN_BITS));
    }
    return isRegister(token) || token.kind === "name" || token.kind === "number"
      ? named()
      : cursor.unexpected("an expression");
  };
  const factor = (): Term =>
    cursor.accept("not", "!")
      ? not(cursor.nested(factor))
      : parseOperators(cursor, [COMPARISONS, ["+", "-"]], unit, combineTerms);
  const whole = (): Term => parseOperators(cursor, [["||"], ["&&"]], factor, combineTerms);
  return whole();
}

export class ProcessParser {
  readonly labels: Labels;
  private readonly starts = new Map<Place, Pick<Line, "label" | "start">>();
  private readonly targets = new Set<string>();
  /** The first token of the statement under way. */
  private start: Token;

  constructor(
    private readonly cursor: Cursor,
    readonly scope: SisdScope,
  ) {
    this.labels = new Labels(scope.name);
    this.start = cursor.peek();
  }

  parse(): ProcessTree {
    const { cursor, labels } = this;
    const body: TreeStatement[] = [];
    cursor.expect("begin");
    while (!cursor.at("end")) {
      const isLabel = ["name", "number"].includes(cursor.peek().kind) && cursor.mark(1) === ":";
      const label = isLabel ? cursor.next() : undefined;
      if (label) body.push(labelled(labels.define(label)));
      if (label) cursor.next();
      const { start } = (this.start = cursor.peek());
      const place: Place = { kind: "place", site: start };
      this.starts.set(place, { label, start });
      body.push(place, ...this.statement());
      if (!cursor.at("end")) cursor.expect(";");
    }
    body.push(labelled(labels.define(cursor.next())));
    labels.checkUses();
    return { name: this.scope.name, body };
  }

  lines({ places }: TreeMap): Line[] {
    return [...this.starts].map(([place, line]) => ({
      ...line,
      node: places.get(place) as number,
      isJumpedTo: this.targets.has(line.label?.text ?? ""),
    }));
  }

  /** Of the statement, as far as it has been read. */
  private wording(): Wording {
    const span = this.cursor.since(this.start);
    return { span, text: textOf(span) };
  }

  private statement(): Statements {
    const { cursor } = this;
    const only = (...instructions: Instruction[]): Statements => [
      step(this.wording(), ...instructions),
    ];
    const word = cursor.mark();
    if (word === "fence" || word === "ssfence" || word === "llfence") {
      cursor.next();
      return only({ kind: "barrier", barrier: word });
    }
    if (cursor.accept("nop")) return only();
    if (cursor.accept("assume")) return only(assume(this.condition()));
    if (cursor.accept("assert")) return [assertion(this.condition(), this.wording())];
    if (cursor.accept("goto")) {
      const jump = this.jump();
      return [...only(), jump];
    }
    if (cursor.accept("cbranch")) {
      const [test, then] = [this.condition(), [this.jump()]];
      return [{ kind: "if", test, wording: this.wording(), then, otherwise: [] }];
    }
    if (!cursor.accept("cas")) return [this.assignment()];
    const [location, cas] = nestedIn(
      cursor,
      "()",
      () => [this.location(), parseCasOperands(cursor, "sync", () => this.term())] as const,
    );
    return [this.access(location, (variable) => [cas(variable)])];
  }

  private jump(): TreeStatement {
    const { cursor } = this;
    const label = cursor.at("end")
      ? cursor.next()
      : (cursor.acceptKind("number") ?? cursor.expectKind("name", "a label"));
    this.targets.add(label.text);
    return goTo(this.labels.use(label));
  }

  private assignment(): TreeStatement {
    const { cursor } = this;
    const word = cursor.mark();
    const mode = cursor.accept("syncwr", "syncrd") ? "sync" : "plain";
    if (mode === "sync") cursor.expect(":");
    else if (
      !isRegister(cursor.peek()) &&
      !this.scope.variables.has(cursor.peek().text) &&
      ![":=", "["].includes(cursor.mark(1))
    ) {
      cursor.unexpected("a statement", STATEMENTS);
    }
    if (word === "syncwr" || (mode === "plain" && !isRegister(cursor.peek()))) {
      const location = this.location();
      cursor.expect(":=");
      const value = this.term();
      return this.access(location, (variable) => [{ kind: "write", mode, variable, value }]);
    }
    const register = this.register();
    cursor.expect(":=");
    const isCall = (cursor.at("cas") || isWord(cursor, "faa")) && cursor.mark(1) === "(";
    if (mode === "plain" && isCall) return this.update(register);
    const isVariable = cursor.peek().kind === "name" && !this.isAtSelf();
    if (mode === "sync" || (isVariable && [";", "end", "["].includes(cursor.mark(1)))) {
      return this.access(this.location(), (variable) => [
        { kind: "read", mode, register, variable },
      ]);
    }
    const value = this.term();
    return step(this.wording(), assign({ register, value }));
  }

  /** `faa(x, e)` or `cas(x, a, b)`, which leave the old value in the register. */
  private update(register: number): TreeStatement {
    const { cursor } = this;
    const isCas = cursor.next().text === "cas";
    const operand = (): Term => {
      cursor.expect(",");
      return this.term();
    };
    const [location, first, second] = nestedIn(
      cursor,
      "()",
      () => [this.location(), operand(), isCas && operand()] as const,
    );
    // The operands may name the register, so it is set last.
    const found = this.scope.temporary();
    const old = cellTerm(found);
    return this.access(location, (variable) => {
      const write = (value: Term): Action => ({ kind: "write", mode: "sync", variable, value });
      const atomic = (...actions: Action[]): Instruction => ({
        kind: "atomic",
        mode: "sync",
        actions: [
          { kind: "read", mode: "sync", variable, register: found },
          ...actions,
          assign({ register, value: old }),
        ],
      });
      if (!second) return [atomic(write(binary("+", old, first)))];
      const isExpected = binary("==", old, first);
      return [atomic(assume(isExpected), write(second)), atomic(assume(not(isExpected)))];
    });
  }

  /** `make` gives alternatives. */
  private access(
    { name, first, index }: SisdLocation,
    make: (variable: number) => Instruction[],
  ): TreeStatement {
    const wording = { ...this.wording(), site: this.start.start };
    const accessTo = (at: number): Step => ({
      kind: "step",
      ways: make(first + at).map((instruction) => [instruction]),
      wording,
    });
    if (!index) return accessTo(0);
    const length = this.scope.arrays.get(name) as number;
    const known = index.kind === "constant" ? Number(index.value) : undefined;
    if (known !== undefined && known >= 0 && known < length) return accessTo(known);
    const aims = Array.from({ length: known === undefined ? length : 0 }, (_, at) => ({
      name: `${name}[${at}]`,
      test: binary("==", index, constant(at)),
      access: accessTo(at),
    }));
    return { kind: "choice", branches: aimedBranches(aims, wording, BAD_INDEX) };
  }

  private condition(): Term {
    return nestedIn(this.cursor, "()", () => this.term());
  }

  private isAtSelf(): boolean {
    const { self, variables } = this.scope;
    return self !== undefined && isWord(this.cursor, "self") && !variables.has("self");
  }

  private term(): Term {
    return parseTerm(this.cursor, () =>
      this.isAtSelf() && acceptWord(this.cursor, "self")
        ? constant(this.scope.self as number)
        : cellTerm(this.register()),
    );
  }

  private location(): SisdLocation {
    const { cursor, scope } = this;
    const token = cursor.expectKind("name", "a variable");
    const [name, first] = [token.text, lookUp(scope.variables, token, "there is no variable")];
    if (scope.arrays.has(name)) {
      return { name, first, index: nestedIn(cursor, "[]", () => this.term()) };
    }
    return cursor.at("[") ? reject(token, `'${name}' is not an array`) : { name, first };
  }

  private register(): number {
    const { cursor, scope } = this;
    const token = cursor.peek();
    if (scope.variables.has(token.text)) {
      reject(
        token,
        `an expression cannot mention memory; read '${token.text}' into a register first`,
      );
    }
    if (!isRegister(token)) cursor.unexpected("a register");
    return lookUp(scope.registers, cursor.next(), `${scope.name} has no register`);
  }
}
