// The tree of one RMM process. Its graph has exactly Memorax's states and edges, because those fix
// the fence positions.

import type { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { nestedIn, separated } from "../../../source/phrases.js";
import { join } from "../../../source/source.js";
import type { TreeMap } from "../../build.js";
import type { Instruction, Wording } from "../../program.js";
import {
  goTo,
  labelled,
  Labels,
  step,
  type Conditional,
  type Place,
  type ProcessTree,
  type Statements,
  type Step,
  type TreeStatement,
} from "../../tree.js";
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

/** A statement as it is written, and its tree. */
interface ParsedItem {
  readonly item: Item;
  readonly body: Statements;
}

export class AutomatonParser {
  readonly labels: Labels;
  private readonly items: Item[] = [];
  private readonly places = new Map<Place, RmmSlot[]>();
  /** For each edge of a test. It touches no memory, so a fence after it does what one before it would. */
  private readonly tests = new Map<Step | Conditional, readonly RmmSlot[]>();
  private readonly accesses = new Map<Step, WrittenAccess>();
  private readonly parser: ExpressionParser;

  constructor(
    private readonly cursor: Cursor,
    private readonly tokens: readonly ExpandedToken[],
    private readonly scope: RmmScope,
  ) {
    this.labels = new Labels(`P${scope.process}`);
    this.parser = new ExpressionParser(cursor, scope);
  }

  text(): ProcessTree {
    return { name: `P${this.scope.process}`, body: this.branch(this.wordAhead() === "goto") };
  }

  layout({ places, edges }: TreeMap): TextLayout {
    const { items } = this;
    const layout: TextLayout = {
      items,
      atNode: new Map(),
      afterEdge: [],
      beforeEdge: [],
      accesses: [],
    };
    for (const [place, node] of places) {
      if (!layout.atNode.has(node)) layout.atNode.set(node, this.places.get(place) as RmmSlot[]);
    }
    for (const [test, slots] of this.tests) {
      edges.get(test)?.forEach((edge, at) => {
        layout.afterEdge[edge] = layout.beforeEdge[edge] = slots[at];
      });
    }
    for (const [statement, access] of this.accesses) {
      for (const edge of edges.get(statement) ?? []) {
        layout.beforeEdge[edge] = access.lead;
        layout.afterEdge[edge] = access.after;
        layout.accesses[edge] = access;
      }
    }
    return layout;
  }

  /** The first word of the next statement, seen through braces; a label counts as `:`. */
  private wordAhead(): string {
    let ahead = 0;
    while (this.cursor.mark(ahead) === "{") ahead++;
    return this.cursor.peek(ahead).kind === "name" ? ":" : this.cursor.mark(ahead);
  }

  private branch(needsOwnNode: boolean): Statements {
    const first = this.cursor.position;
    const { items, body } = this.list(false);
    if (!needsOwnNode) return body;
    const nop = step({ ...this.wording(first, first), text: "nop" });
    this.tests.set(nop, [entrance(items[0])]);
    return [nop, ...body];
  }

  private list(isLabelled: boolean): { items: Item[]; body: Statements } {
    const parsed: ParsedItem[] = [];
    do {
      const previous = parsed.at(-1)?.item;
      if (previous) previous.hasNext = true;
      parsed.push(this.item(isLabelled && !previous, true, previous));
    } while (this.cursor.accept(";"));
    return { items: parsed.map(({ item }) => item), body: parsed.flatMap(({ body }) => body) };
  }

  private item(isLabelled = false, isInList = false, previous?: Item): ParsedItem {
    const { cursor } = this;
    const start = cursor.position;
    const head: TreeStatement[] = [];
    if (cursor.peek().kind === "name" && cursor.mark(1) === ":") {
      head.push(labelled(this.labels.define(cursor.next())));
      cursor.next();
      isLabelled = true;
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
    const slots = [item.lead];
    if (!cursor.at("{", "goto")) head.push(this.place(slots));
    const body = cursor.nested(() => this.statement(item, slots, isLabelled));
    item.last = cursor.position - 1;
    this.items.push(item);
    return { item, body: [...head, ...body] };
  }

  private place(slots: RmmSlot[]): Place {
    const place: Place = { kind: "place" };
    this.places.set(place, slots);
    return place;
  }

  /** `slots` lie on the ways into the statement. */
  private statement(item: Item, slots: RmmSlot[], isLabelled: boolean): Statements {
    const { cursor } = this;
    if (cursor.at("{")) {
      const { items, body } = nestedIn(cursor, "{}", () => this.list(isLabelled));
      item.items = items;
      return body;
    }
    if (cursor.at("goto")) {
      if (isLabelled) reject(cursor.peek(), "a goto cannot have a label; put a nop before it");
      cursor.next();
      return [goTo(this.labels.use(cursor.expectKind("name", "a label")))];
    }
    if (cursor.accept("if")) return [this.conditional(item)];
    if (cursor.accept("while")) return this.loop(item, slots);
    if (!cursor.accept("either")) return [this.simple(item)];
    const alternative = (): Statements =>
      this.branch([":", "goto", "while"].includes(this.wordAhead()));
    const branches = nestedIn(cursor, "{}", () => separated(cursor, "or", alternative));
    return [{ kind: "choice", branches }];
  }

  private test({ first }: Item, keyword: string): Omit<Conditional, "then" | "otherwise"> {
    const test = this.parser.condition();
    const wording = this.wording(first, this.cursor.position - 1);
    this.cursor.expect(keyword);
    return { kind: "if", test, wording };
  }

  private conditional(item: Item): Conditional {
    const [test, then] = [this.test(item, "then"), this.item()];
    const otherwise = this.cursor.accept("else") ? this.item() : undefined;
    const statement = { ...test, then: then.body, otherwise: otherwise?.body ?? [] };
    this.tests.set(statement, [
      entrance(then.item),
      otherwise ? entrance(otherwise.item) : (then.item.otherwise = []),
    ]);
    return statement;
  }

  private loop(item: Item, slots: RmmSlot[]): Statements {
    const [head, test, inside] = [Symbol("head"), this.test(item, "do"), this.item()];
    const statement = { ...test, then: [...inside.body, goTo(head)], otherwise: [] };
    this.tests.set(statement, [entrance(inside.item), item.after]);
    slots.push(exit(inside.item));
    return [labelled(head), statement];
  }

  private simple(item: Item): TreeStatement {
    const { cursor } = this;
    const { location, make } = parseSimple(cursor, this.parser);
    const wording = this.wording(item.first, cursor.position - 1);
    if (!location?.pointer) {
      return this.access(make(location?.targets[0].variable ?? 0), wording, item);
    }
    const targets = location.targets.map(({ index }) => ({ lead: [], after: [], index }));
    item.pointer = { location, targets };
    const branches = location.targets.map((target, at) => {
      const { name } = this.scope.cells[target.variable];
      const aim = step({ ...wording, outcome: `aims at ${name}` }, pointerTest(location, target));
      this.tests.set(aim, [targets[at].lead]);
      const text = spellAimed(this.tokens, item.first, cursor.position - 1, location, name);
      const access = this.access(make(target.variable), { ...wording, text }, targets[at]);
      return [aim, this.place([targets[at].lead]), access];
    });
    return { kind: "choice", branches };
  }

  private access(ways: Instruction[][], wording: Wording, written: WrittenAccess): Step {
    const statement: Step = { kind: "step", ways, wording };
    this.accesses.set(statement, written);
    return statement;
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
