// The edits of a `.coh` protocol: those of its controllers' rows and actions. Properties, ghosts and
// the cores say what is checked, so they are left as they are.

import type { ControllerSpec, Row, Specification } from "../protocol/spec/specification.js";
import { ANY_STATE, statementsOf, Table } from "../protocol/spec/table.js";
import {
  eachStatement,
  rootOf,
  type BlockSyntax,
  type ExpressionSyntax,
  type StatementForm,
  type StatementSyntax,
  type TypeSyntax,
} from "../protocol/syntax/tree.js";
import { cursorOver } from "../protocol/syntax/words.js";
import type { EditKind } from "../result/mutate.js";
import { join, locate, quote } from "../source/source.js";
import { anotherState, Punctuation, replace, substitutes, textOf, type Site } from "./edit.js";
import { guardSites, isOrdering, type Condition } from "./guards.js";

const USUAL_TARGETS = ["msg.from", "home", "self"];

export function protocolSites(spec: Specification): Site[] {
  const punctuation = new Punctuation(cursorOver);
  return [...spec.controllers.values()].flatMap((controller) =>
    new ControllerEdits(spec, controller, punctuation).sites(),
  );
}

class ControllerEdits {
  private readonly table: Table;
  private readonly sends: StatementForm<"send">[];

  constructor(
    private readonly spec: Specification,
    private readonly controller: ControllerSpec,
    private readonly punctuation: Punctuation,
  ) {
    this.table = new Table(spec, controller);
    this.sends = statementsOf([controller]).filter((each) => each.kind === "send");
  }

  sites(): Site[] {
    return [
      ...[...this.liveRows()].flatMap((row) => this.ofRow(row)),
      ...[...this.controller.actions.values()].flatMap(({ body }) => this.ofBlock(body)),
    ];
  }

  /** A row that a variant has removed or hidden in all its cells is no part of the protocol. */
  private liveRows(): Set<Row> {
    const { table } = this;
    const entries = table
      .handledEvents()
      .flatMap((event) =>
        (table.hasStatesOn(event) ? table.states : [ANY_STATE]).flatMap((state) =>
          table.cell(state, event),
        ),
      );
    return new Set(entries.map(({ row }) => row));
  }

  private ofRow(row: Row): Site[] {
    const { span, condition, body, stalls } = row;
    const whole = stalls ? span : this.punctuation.withBlock(span);
    // Under back-pressure, what a row sends decides whether it fires.
    const mayLackRoom = [...this.spec.networks.values()].some(({ depth }) => depth);
    const rowLine = mayLackRoom ? undefined : locate(span).line;
    return [
      [replace("drop-row", whole, ";", `drop the row '${quote(span)}'`)],
      // To make the condition false would be to drop the row again.
      ...(condition ? guardSites(this.conditionOf(condition), [true]) : []),
      ...this.ofNextState(row, whole.end > span.end),
      ...this.ofBlock(body).map((site) => site.map((edit) => ({ ...edit, rowLine }))),
    ];
  }

  /** The line keeps its state, or takes another that is as stable as the right one. */
  private ofNextState({ span, states, next }: Row, hasBody: boolean): Site[] {
    if (!next) return [];
    const from = this.table.expand(states);
    const declared = this.controller.states;
    const alike = [...declared.keys()].filter(
      (name) => declared.get(name)?.isStable === declared.get(next.text)?.isStable,
    );
    const other = anotherState(alike, next.text, from.length === 1 ? from : []);
    const arrow = join(this.punctuation.before(next), next);
    const stay = replace(
      "next-state",
      arrow,
      hasBody ? "" : "{}",
      `keep the state in '${quote(span)}'`,
    );
    const staysAnyway = from.length === 1 && from[0] === next.text;
    return [staysAnyway ? [] : [stay], substitutes("next-state", next, other ? [other] : [], span)];
  }

  private ofBlock(block: BlockSyntax): Site[] {
    const sites: Site[] = [];
    eachStatement(block, (statement) => {
      if (!this.onlyObserves(statement)) sites.push(...this.ofStatement(statement));
    });
    return sites;
  }

  private ofStatement(statement: StatementSyntax): Site[] {
    const { span } = statement;
    const drop = (kind: EditKind): Site => [replace(kind, span, ";", `drop '${quote(span)}'`)];
    switch (statement.kind) {
      case "send":
        return [drop("drop-send"), ...this.ofTargets(statement), ...this.ofData(statement)];
      case "assign":
        return [drop("drop-assignment")];
      case "finish":
      case "perform":
      case "action":
        return [drop("drop-action")];
      case "if":
        return statement.branches.flatMap(({ condition }) =>
          guardSites(this.conditionOf(condition), [true, false]),
        );
      default:
        return [];
    }
  }

  /** One of several targets is left out. A sole one becomes another that gets this message. */
  private ofTargets({ span, message, targets }: StatementForm<"send">): Site[] {
    if (targets.length > 1) {
      return targets.map((target, at) => {
        const comma = at === 0 ? this.punctuation.after(target.span) : undefined;
        const gone = comma
          ? join(target.span, comma)
          : join(this.punctuation.before(target.span), target.span);
        return [
          replace("target", gone, "", `leave '${quote(target.span)}' out of '${quote(span)}'`),
        ];
      });
    }
    const others = this.sends
      .filter((each) => each.message.text === message.text)
      .flatMap((each) => each.targets.map((target) => textOf(target.span)));
    return [substitutes("target", targets[0].span, [...others, ...USUAL_TARGETS], span)];
  }

  /** The message carries another copy that the controller has, or else no data. */
  private ofData({ span, message, args }: StatementForm<"send">): Site[] {
    const fields = this.spec.messages.get(message.text)?.fields ?? [];
    const copies = [...this.controller.variables.values()]
      .filter(({ type }) => isData(type))
      .map(({ name }) => name.text);
    return args
      .filter((arg, at) => at < fields.length && isData(fields[at].type) && !isNone(arg))
      .map((arg) => substitutes("stale-data", arg.span, [...copies, "none"], span));
  }

  /** Whether all that a statement does is for the sake of the properties. */
  private onlyObserves(statement: StatementSyntax, calling: readonly string[] = []): boolean {
    const all = (block: BlockSyntax, within = calling): boolean =>
      block.every((each) => this.onlyObserves(each, within));
    switch (statement.kind) {
      case "cover":
      case "assert":
        return true;
      case "assign": {
        const root = rootOf(statement.target);
        const name = root.kind === "name" ? root.name.text : "";
        return this.spec.ghosts.has(name) && !this.controller.variables.has(name);
      }
      case "if":
        return statement.branches.every(({ body }) => all(body)) && all(statement.otherwise);
      case "for":
        return all(statement.body);
      case "action": {
        const { text } = statement.name;
        const action = this.controller.actions.get(text);
        return !!action && !calling.includes(text) && all(action.body, [...calling, text]);
      }
      default:
        return false;
    }
  }

  private conditionOf(syntax: ExpressionSyntax): Condition {
    const { span } = syntax;
    if (syntax.kind === "chain") {
      const operands = syntax.operands.map((each) => this.conditionOf(each));
      return { kind: syntax.operator, span, operands };
    }
    if (syntax.kind !== "binary" || !isOrdering(syntax.operator)) return { kind: "other", span };
    const mark = this.punctuation.after(syntax.left.span);
    return { kind: "comparison", span, operator: syntax.operator, mark };
  }
}

const isData = (type: TypeSyntax): boolean =>
  type.kind === "optional"
    ? isData(type.inner)
    : type.kind === "named" && ["Block", "Value"].includes(type.name.text);

const isNone = (syntax: ExpressionSyntax): boolean =>
  syntax.kind === "name" && syntax.name.text === "none";
