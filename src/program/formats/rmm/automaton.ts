// The control graph of one RMM process. It has exactly Memorax's states and edges, because those
// fix the fence positions.

import type { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { nestedIn, separated } from "../../../source/phrases.js";
import { join } from "../../../source/source.js";
import { GraphBuilder } from "../../graph.js";
import { assume, NOP, type Instruction, type Wording } from "../../program.js";
import { not } from "../../terms.js";
import { ExpressionParser, type RmmLocation, type RmmScope } from "./expressions.js";
import { parseSimple, pointerTest } from "./instructions.js";
import {
  entrance,
  exit,
  type WrittenAccess,
  type Item,
  type TextLayout,
  type RmmSlot,
} from "./layout.js";
import { callsOf, spell, type ExpandedToken } from "./macros.js";

/** Each method parses some statements that start at a node, and gives the node after them. */
export class AutomatonBuilder {
  readonly graph: GraphBuilder;
  readonly layout: TextLayout = {
    items: [],
    atNode: new Map(),
    afterEdge: [],
    beforeEdge: [],
    accesses: [],
  };
  private readonly parser: ExpressionParser;

  constructor(
    private readonly cursor: Cursor,
    private readonly tokens: readonly ExpandedToken[],
    private readonly scope: RmmScope,
  ) {
    this.graph = new GraphBuilder(`P${scope.process}`);
    this.parser = new ExpressionParser(cursor, scope);
  }

  text(): number {
    return this.branch(0, this.wordAhead() === "goto");
  }

  /** The first word of the next statement, seen through braces; a label counts as `:`. */
  private wordAhead(): string {
    let ahead = 0;
    while (this.cursor.mark(ahead) === "{") ahead++;
    return this.cursor.peek(ahead).kind === "name" ? ":" : this.cursor.mark(ahead);
  }

  private branch(from: number, needsOwnNode: boolean): number {
    if (!needsOwnNode) return this.list(from).end;
    const [node, first] = [this.graph.node(), this.cursor.position];
    const edge = this.graph.edge(from, node, NOP, { ...this.wording(first, first), text: "nop" });
    const { items, end } = this.list(node);
    this.placeTest(edge, entrance(items[0]));
    return end;
  }

  private list(from: number): { items: Item[]; end: number } {
    const items: Item[] = [];
    do {
      const previous = items.at(-1);
      if (previous) previous.hasNext = true;
      const { item, end } = this.item(from, true, previous);
      items.push(item);
      from = end;
    } while (this.cursor.accept(";"));
    return { items, end: from };
  }

  private item(from: number, isInList = false, previous?: Item): { item: Item; end: number } {
    const { cursor, graph, layout } = this;
    const start = cursor.position;
    if (cursor.peek().kind === "name" && cursor.mark(1) === ":") {
      graph.label(cursor.next(), from);
      cursor.next();
    }
    const item: Item = {
      start,
      first: cursor.position,
      last: 0,
      isInList,
      previous,
      before: [],
      lead: [],
      after: [],
    };
    if (!cursor.at("{", "goto") && !layout.atNode.has(from)) layout.atNode.set(from, [item.lead]);
    const end = cursor.nested(() => this.statement(from, item));
    item.last = cursor.position - 1;
    layout.items.push(item);
    return { item, end };
  }

  private statement(from: number, item: Item): number {
    const { cursor, graph } = this;
    if (cursor.at("{")) {
      const { items, end } = nestedIn(cursor, "{}", () => this.list(from));
      item.items = items;
      return end;
    }
    if (cursor.at("goto")) {
      if (graph.isLabelled(from)) {
        reject(cursor.peek(), "a goto cannot have a label; put a nop before it");
      }
      cursor.next();
      graph.merge(from, cursor.expectKind("name", "a label"));
      return graph.node();
    }
    if (cursor.accept("if")) return this.conditional(from, item);
    if (cursor.accept("while")) return this.loop(from, item);
    if (!cursor.accept("either")) return this.simple(from, item);
    const alternative = (): number =>
      this.branch(from, [":", "goto", "while"].includes(this.wordAhead()));
    return this.joined(nestedIn(cursor, "{}", () => separated(cursor, "or", alternative)));
  }

  private joined(ends: readonly number[]): number {
    const node = this.graph.node();
    for (const end of ends) this.graph.merge(end, node);
    return node;
  }

  /** The two edges of a test, each with the node that it leads to. */
  private test(from: number, { first }: Item, keyword: string): { edge: number; node: number }[] {
    const condition = this.parser.condition();
    const wording = this.wording(first, this.cursor.position - 1);
    this.cursor.expect(keyword);
    return [condition, not(condition)].map((guard, at) => {
      const [node, outcome] = [this.graph.node(), String(at === 0)];
      return { node, edge: this.graph.edge(from, node, assume(guard), { ...wording, outcome }) };
    });
  }

  private conditional(from: number, item: Item): number {
    const [yes, no] = this.test(from, item, "then");
    const then = this.item(yes.node);
    const otherwise = this.cursor.accept("else") ? this.item(no.node) : undefined;
    this.placeTest(yes.edge, entrance(then.item));
    this.placeTest(no.edge, otherwise ? entrance(otherwise.item) : (then.item.otherwise = []));
    return this.joined([then.end, otherwise?.end ?? no.node]);
  }

  private loop(head: number, item: Item): number {
    const [yes, no] = this.test(head, item, "do");
    const body = this.item(yes.node);
    this.graph.merge(body.end, head);
    this.placeTest(yes.edge, entrance(body.item));
    this.placeTest(no.edge, item.after);
    this.layout.atNode.get(head)?.push(exit(body.item));
    return no.node;
  }

  /** A test touches no memory, so a fence just after it does what one just before it would. */
  private placeTest(edge: number, slot: RmmSlot): void {
    this.layout.afterEdge[edge] = this.layout.beforeEdge[edge] = slot;
  }

  private simple(from: number, item: Item): number {
    const { graph, cursor } = this;
    const { location, make } = parseSimple(cursor, this.parser);
    const [to, wording] = [graph.node(), this.wording(item.first, cursor.position - 1)];
    if (!location?.pointer) {
      this.access(from, to, make(location?.targets[0].variable ?? 0), wording, item);
      return to;
    }
    const targets = location.targets.map((target) => {
      const access = { lead: [], after: [], index: target.index };
      const [node, { name }] = [graph.node(), this.scope.cells[target.variable]];
      const outcome = `aims at ${name}`;
      this.placeTest(
        graph.edge(from, node, pointerTest(location, target), { ...wording, outcome }),
        access.lead,
      );
      this.layout.atNode.set(node, [access.lead]);
      const aimed = spellAimed(this.tokens, item.first, cursor.position - 1, location, name);
      this.access(node, to, make(target.variable), { ...wording, text: aimed }, access);
      return access;
    });
    item.pointer = { location, targets };
    return to;
  }

  private access(
    from: number,
    to: number,
    chains: Instruction[][],
    wording: Wording,
    access: WrittenAccess,
  ): void {
    const { graph, layout } = this;
    const first = graph.edges.length;
    for (const chain of chains) graph.chain(from, to, chain, wording);
    for (let edge = first; edge < graph.edges.length; edge++) {
      [layout.beforeEdge[edge], layout.afterEdge[edge], layout.accesses[edge]] = [
        access.lead,
        access.after,
        access,
      ];
    }
  }

  /** A statement in a macro is placed in the macro's body, even if it starts with an argument. */
  private wording(first: number, last: number): Wording {
    const tokens = this.tokens.slice(first, last + 1);
    const depths = tokens.map((token) => (token.isArgument ? Infinity : callsOf(token).length));
    const least = depths.reduce((a, b) => Math.min(a, b));
    const [head, tail] = [tokens[depths.indexOf(least)], tokens[depths.lastIndexOf(least)]];
    const span = head.call === tail.call && head.start <= tail.start ? join(head, tail) : head;
    const via = callsOf(head).map((call) => call.span);
    return { span, text: spell(tokens), ...(via.length > 0 && { via }) };
  }
}

/** A statement with the name of a variable in place of its pointer. */
export function spellAimed(
  tokens: readonly ExpandedToken[],
  first: number,
  last: number,
  location: RmmLocation,
  name: string,
): string {
  const named = { ...tokens[location.first], text: name };
  return spell([
    ...tokens.slice(first, location.first),
    named,
    ...tokens.slice(location.last + 1, last + 1),
  ]);
}
