// The threads of the C dialect: a function each, whose locals are its registers.

import type { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { acceptWord, isWord, nestedIn, separated } from "../../../source/phrases.js";
import type { Span } from "../../../source/source.js";
import { constant, TRUE } from "../../terms.js";
import { breakBefore, insertion, type Edit } from "../edits.js";
import { Emitter } from "./c-emitter.js";
import { CEvaluator } from "./c-expressions.js";
import { isType, knownType, parseExpression, parseType, type CExpression } from "./c-syntax.js";
import { pointeeOf, pointerTo, type CType } from "./c-types.js";
import type { TestBuilder } from "./test-builder.js";

/** The body of an `if` or a loop that has no braces of its own. */
interface BareBody {
  readonly start: number;
  end: number;
}

/** Where a fence for a control state is written: before a statement, or at the end of a loop's body. */
interface CSlot {
  readonly offset: number;
  readonly isAfterStatement?: boolean;
  readonly within?: BareBody;
}

export class CThread {
  /** By node of the graph under construction. */
  readonly slots = new Map<number, CSlot>();
  readonly end: number;
  private readonly emitter: Emitter;
  private readonly evaluator: CEvaluator;
  private readonly loops: { next: number; exit: number }[] = [];
  private bare?: BareBody;
  /** The locals in scope. The first `outerNames` of them belong to enclosing blocks. */
  private readonly declared: string[] = [];
  private outerNames = 0;

  constructor(
    private readonly cursor: Cursor,
    test: TestBuilder,
  ) {
    parseType(cursor);
    const graph = test.addThread(cursor.expectKind("name", "a thread, such as P0"));
    this.emitter = new Emitter(test, test.threads.length - 1, graph);
    this.evaluator = new CEvaluator(this.emitter);
    this.end = graph.node();
    nestedIn(cursor, "()", () => separated(cursor, ",", () => this.parameter()));
    this.block();
    graph.merge(this.end, this.emitter.node);
  }

  /** It is the address of the shared location of its name, whether or not it is written with a star. */
  private parameter(): void {
    const {
      cursor,
      emitter: { test },
    } = this;
    const start = cursor.peek();
    const written = knownType(parseType(cursor), start);
    const name = cursor.acceptKind("name");
    if (!name) return;
    const type = written.kind === "pointer" ? written : pointerTo(written);
    test.declareType(test.variable(name), pointeeOf(type));
    this.evaluator.parameters.set(name.text, { term: constant(test.address(name)), type });
  }

  private block(): void {
    const { cursor, bare } = this;
    this.bare = undefined;
    this.scoped(() =>
      nestedIn(cursor, "{}", () => {
        while (!cursor.at("}") && cursor.peek().kind !== "end") this.statement();
      }),
    );
    this.bare = bare;
  }

  private scoped(parse: () => void): void {
    const { declared, outerNames } = this;
    this.outerNames = declared.length;
    parse();
    declared.length = this.outerNames;
    this.outerNames = outerNames;
  }

  private offer(slot: CSlot): void {
    const { graph, node } = this.emitter;
    graph.expose(node);
    this.slots.set(node, slot);
  }

  private statement(): void {
    const { cursor, emitter } = this;
    while (cursor.peek().kind === "name" && cursor.mark(1) === ":") {
      emitter.graph.label(cursor.next(), emitter.node);
      cursor.next();
    }
    const start = cursor.peek();
    this.offer({ offset: start.start, within: this.bare });
    emitter.startStatement();
    if (cursor.at("{")) return this.block();
    if (acceptWord(cursor, "if")) return this.conditional(start);
    if (isWord(cursor, "while", "for", "do")) return this.scoped(() => this.loop(start));
    if (isWord(cursor, "switch", "asm", "__asm__")) {
      reject(start, `'${start.text}' is not supported`);
    }
    if (isWord(cursor, "goto", "break", "continue", "return")) {
      const target = this.jumpTarget();
      emitter.jump(cursor.since(start), target);
    } else this.simple();
    cursor.expect(";");
  }

  private jumpTarget(): number {
    const { cursor } = this;
    const keyword = cursor.next();
    if (keyword.text === "goto") {
      return this.emitter.graph.target(cursor.expectKind("name", "a label"));
    }
    if (keyword.text === "return") return this.end;
    const loop = this.loops.at(-1) ?? reject(keyword, `'${keyword.text}' stands outside a loop`);
    return keyword.text === "break" ? loop.exit : loop.next;
  }

  /** Declarations, expressions or nothing. */
  private simple(): void {
    const { cursor, evaluator } = this;
    if (cursor.at(";")) return;
    const start = cursor.peek();
    const base = isType(start) ? parseType(cursor) : undefined;
    let stars = base?.filter((word) => word === "*") ?? [];
    separated(cursor, ",", () => {
      if (base) {
        const words = [...base.filter((word) => word !== "*"), ...stars, ...parseType(cursor)];
        this.declare(knownType(words, start));
      }
      stars = [];
      if (base && cursor.mark(1) !== "=") evaluator.declare(cursor.expectKind("name"));
      else evaluator.value(parseExpression(cursor));
    });
  }

  /** A local is a register for the whole thread, so one cannot hide another. */
  private declare(type: CType): void {
    const { evaluator, declared } = this;
    const name = this.cursor.peek();
    if (declared.slice(0, this.outerNames).includes(name.text)) {
      reject(name, `'${name.text}' hides another local, which is not supported`);
    }
    declared.push(name.text);
    if (name.kind === "name") evaluator.declareType(name, type);
  }

  /** Parses the body of a branch or loop, and returns the slot for a fence at its end. */
  private body(): CSlot {
    const { cursor, bare } = this;
    const within = cursor.at("{") ? undefined : { start: cursor.peek().start, end: 0 };
    this.bare = within;
    cursor.nested(() => this.statement());
    this.bare = bare;
    const last = cursor.peek(-1);
    if (within) within.end = last.end;
    return { offset: within ? last.end : cursor.peek(-2).end, isAfterStatement: true, within };
  }

  private condition(): CExpression {
    return nestedIn(this.cursor, "()", () => parseExpression(this.cursor));
  }

  private conditional(start: Span): void {
    const { cursor } = this;
    const test = this.evaluator.value(this.condition()).term;
    this.emitter.choose(
      cursor.since(start),
      test,
      () => this.body(),
      () => acceptWord(cursor, "else") && this.body(),
    );
  }

  /** The head of a loop is a state of its own, since a fence before the loop runs only once. */
  private loop(start: Span): void {
    const {
      cursor,
      emitter,
      emitter: { graph },
    } = this;
    const keyword = cursor.next().text;
    const { test, step } =
      keyword === "for"
        ? nestedIn(cursor, "()", () => this.forHeader())
        : { test: keyword === "while" ? this.condition() : undefined, step: undefined };
    const header = cursor.since(start);
    const [head, next, exit] = [graph.innerNode(), graph.innerNode(), graph.innerNode()];
    const check = (condition: CExpression | undefined, span: Span): void =>
      graph.merge(
        emitter.branch(span, condition ? this.evaluator.value(condition).term : TRUE),
        exit,
      );
    emitter.jump(start, head);
    emitter.node = head;
    check(test, header);

    this.loops.push({ next, exit });
    this.offer(this.body());
    this.loops.pop();
    emitter.jump(cursor.peek(-1), next, "end of the loop's body");
    emitter.node = next;
    if (step) this.evaluator.value(step);
    if (keyword === "do") {
      const tail = cursor.peek();
      if (!acceptWord(cursor, "while")) cursor.unexpected("'while'");
      check(this.condition(), cursor.since(tail));
      cursor.expect(";");
    }
    graph.merge(emitter.node, head);
    emitter.node = exit;
  }

  private forHeader(): { test?: CExpression; step?: CExpression } {
    const { cursor } = this;
    this.simple();
    cursor.expect(";");
    const test = cursor.at(";") ? undefined : parseExpression(cursor);
    cursor.expect(";");
    return { test, step: cursor.at(")") ? undefined : parseExpression(cursor) };
  }

  /** After the graph is finished. `statementsAt` gives the fences for a control state. */
  edits(text: string, statementsAt: (node: number) => readonly string[]): Edit[] {
    const { graph } = this.emitter;
    const braced = new Set<BareBody>();
    const inserted = [...this.slots].flatMap(([node, { offset, isAfterStatement, within }]) => {
      const statements = graph.isMerged(node) ? [] : statementsAt(graph.numberOf(node));
      if (within && statements.length > 0) braced.add(within);
      const gap = within ? " " : breakBefore(text, offset);
      return statements.map((statement) => ({
        within,
        edit: insertion(offset, isAfterStatement ? ` ${statement}` : statement + gap),
      }));
    });
    // Several bodies can end in one place, and then the inner one closes first.
    const bodies = [...braced].sort((a, b) => b.start - a.start);
    const editsIn = (body?: BareBody): Edit[] =>
      inserted.filter(({ within }) => within === body).map(({ edit }) => edit);
    return [
      ...bodies.flatMap((body) => [
        insertion(body.start, "{ "),
        ...editsIn(body),
        insertion(body.end, " }"),
      ]),
      ...editsIn(),
    ];
  }
}
