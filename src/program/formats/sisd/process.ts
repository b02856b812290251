// The statements of one process of a `.sisd` program.

import type { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { nestedIn } from "../../../source/phrases.js";
import type { Span } from "../../../source/source.js";
import type { Token } from "../../../source/tokens.js";
import { GraphBuilder } from "../../graph.js";
import {
  assign,
  assume,
  NOP,
  type Instruction,
  type Process,
  type Wording,
} from "../../program.js";
import { binary, cellTerm, constant, FALSE, not, TRUE, type Term } from "../../terms.js";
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

type SisdNames = ReadonlyMap<string, number>;

const STATEMENTS =
  "fence ssfence llfence syncwr syncrd cas cbranch goto assert assume nop end".split(" ");

/** `cell` parses whatever names a register or a variable. */
export function parseTerm(cursor: Cursor, cell: () => number): Term {
  const unit = (): Term => {
    if (cursor.at("(")) return nestedIn(cursor, "()", whole);
    if (cursor.at("true", "false")) return cursor.next().text === "true" ? TRUE : FALSE;
    if (cursor.accept("-")) return binary("-", FALSE, cursor.nested(unit));
    const token = cursor.peek();
    if (token.kind === "number" && cursor.mark(1) !== ":") {
      return constant(parseInteger(cursor, DOMAIN_BITS));
    }
    return isRegister(token) || token.kind === "name" || token.kind === "number"
      ? cellTerm(cell())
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
  readonly graph: GraphBuilder;
  private readonly starts: Omit<Line, "isJumpedTo">[] = [];
  private readonly failures: { node: number; name: string; span: Span }[] = [];
  private readonly targets = new Set<string>();
  private node = 0;

  constructor(
    private readonly cursor: Cursor,
    name: string,
    private readonly variables: SisdNames,
    readonly registers: SisdNames,
  ) {
    this.graph = new GraphBuilder(name);
  }

  parse(): void {
    const { cursor, graph } = this;
    cursor.expect("begin");
    while (!cursor.at("end")) {
      const isLabel = ["name", "number"].includes(cursor.peek().kind) && cursor.mark(1) === ":";
      const label = isLabel ? cursor.next() : undefined;
      if (label) graph.label(label, this.node);
      if (label) cursor.next();
      this.starts.push({ node: this.node, label, start: cursor.peek().start });
      this.node = this.statement(this.node);
      if (!cursor.at("end")) cursor.expect(";");
    }
    graph.label(cursor.next(), this.node);
  }

  finish(): Process {
    return this.graph.finish(this.node);
  }

  /** After `finish`: where each assertion leads if it fails. */
  assertions(): { node: number; name: string; span: Span }[] {
    return this.failures.map((failure) => ({
      ...failure,
      node: this.graph.numberOf(failure.node),
    }));
  }

  /** After `finish`. */
  lines(): Line[] {
    return this.starts.map((line) => ({
      ...line,
      node: this.graph.numberOf(line.node),
      isJumpedTo: this.targets.has(line.label?.text ?? ""),
    }));
  }

  private statement(from: number): number {
    const { cursor, graph } = this;
    const [start, to] = [cursor.peek(), graph.node()];
    const wording = (outcome?: boolean): Wording => {
      const span = cursor.since(start);
      return { span, text: textOf(span), outcome: outcome?.toString() };
    };
    if (cursor.accept("goto")) graph.edge(from, this.target(), NOP, wording());
    else if (cursor.accept("cbranch", "assert")) {
      const condition = nestedIn(cursor, "()", () => this.term());
      const [yes, no] = start.text === "assert" ? [to, graph.node()] : [this.target(), to];
      graph.edge(from, yes, assume(condition), wording(true));
      graph.edge(from, no, assume(not(condition)), wording(false));
      if (start.text === "assert") {
        this.failures.push({ node: no, name: wording().text, span: wording().span });
      }
    } else graph.edge(from, to, this.instruction(), wording());
    return to;
  }

  private target(): number {
    const { cursor } = this;
    const label = cursor.at("end")
      ? cursor.next()
      : (cursor.acceptKind("number") ?? cursor.expectKind("name", "a label"));
    this.targets.add(label.text);
    return this.graph.target(label);
  }

  private instruction(): Instruction {
    const { cursor } = this;
    const word = cursor.mark();
    if (word === "fence" || word === "ssfence" || word === "llfence") {
      cursor.next();
      return { kind: "barrier", barrier: word };
    }
    if (cursor.accept("nop")) return NOP;
    if (cursor.accept("assume")) return assume(nestedIn(cursor, "()", () => this.term()));
    if (cursor.accept("cas")) return nestedIn(cursor, "()", () => this.cas());
    const mode = cursor.accept("syncwr", "syncrd") ? "sync" : "plain";
    if (mode === "sync") cursor.expect(":");
    else if (
      !isRegister(cursor.peek()) &&
      !this.variables.has(cursor.peek().text) &&
      cursor.mark(1) !== ":="
    ) {
      cursor.unexpected("a statement", STATEMENTS);
    }
    if (word === "syncwr" || (mode === "plain" && !isRegister(cursor.peek()))) {
      const variable = this.variable();
      cursor.expect(":=");
      return { kind: "write", mode, variable, value: this.term() };
    }
    const register = this.register();
    cursor.expect(":=");
    const isRead =
      mode === "sync" || (cursor.peek().kind === "name" && [";", "end"].includes(cursor.mark(1)));
    return isRead
      ? { kind: "read", mode, register, variable: this.variable() }
      : assign({ register, value: this.term() });
  }

  private cas(): Instruction {
    const variable = this.variable();
    return parseCasOperands(this.cursor, "sync", () => this.term())(variable);
  }

  private term(): Term {
    return parseTerm(this.cursor, () => this.register());
  }

  private variable(): number {
    const token = this.cursor.expectKind("name", "a variable");
    return lookUp(this.variables, token, "there is no variable");
  }

  private register(): number {
    const token = this.cursor.peek();
    if (this.variables.has(token.text)) {
      reject(
        token,
        `an expression cannot mention memory; read '${token.text}' into a register first`,
      );
    }
    if (!isRegister(token)) this.cursor.unexpected("a register");
    return lookUp(this.registers, this.cursor.next(), `${this.graph.name} has no register`);
  }
}
