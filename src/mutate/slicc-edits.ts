// The edits of a SLICC protocol: those of its machines' transitions, actions, ports and functions.

import type { EditKind } from "../result/mutate.js";
import type { Program } from "../slicc/read.js";
import { cursorOver } from "../slicc/syntax/parse.js";
import {
  expressionsIn,
  statementsIn,
  type Block,
  type Declaration,
  type Expression,
  type MachineSyntax,
  type Statement,
  type Transition,
} from "../slicc/syntax/tree.js";
import { DIAGNOSTICS } from "../slicc/types/check.js";
import { join, quote, type Span } from "../source/source.js";
import {
  anotherState,
  cellKey,
  isMark,
  Punctuation,
  replace,
  substitutes,
  textOf,
  type Site,
} from "./edit.js";
import { guardSites, isOrdering, type Condition } from "./guards.js";

/** Calls that only check or report. */
const OBSERVERS = [...DIAGNOSTICS, "assert", "error"];
/** Functions that only gem5's functional accesses call, which are not modelled. */
const UNCALLED = ["functionalRead", "functionalWrite", "getAccessPermission"];
/** Fields of a message that only statistics read. */
const STATISTICS = ["MessageSize"];

export function sliccSites({ declarations }: Program): Site[] {
  const punctuation = new Punctuation(cursorOver);
  const machines = declarations.filter((each) => each.kind === "machine");
  const dataFields = dataFieldsOf([...declarations, ...machines.flatMap((it) => it.declarations)]);
  return machines.flatMap((machine) => new MachineEdits(machine, dataFields, punctuation).sites());
}

const dataFieldsOf = (declarations: readonly Declaration[]): Set<string> =>
  new Set(
    declarations
      .flatMap((each) => (each.kind === "structure" ? each.members : []))
      .filter((member) => member.kind === "variable" && member.type.text === "DataBlock")
      .map(({ name }) => name.text),
  );

class MachineEdits {
  private readonly code: readonly { readonly body: Block; readonly action?: string }[];
  private readonly transitions: readonly Transition[];
  private readonly states: readonly string[];
  /** The expressions that the machine takes data from, and those that it sends messages to. */
  private readonly copies: readonly string[];
  private readonly targets: readonly string[];

  constructor(
    private readonly machine: MachineSyntax,
    private readonly dataFields: ReadonlySet<string>,
    private readonly punctuation: Punctuation,
  ) {
    const { declarations } = machine;
    this.code = declarations.flatMap((each) =>
      "body" in each && each.body && !UNCALLED.includes(each.name.text)
        ? [{ body: each.body, action: each.kind === "action" ? each.name.text : undefined }]
        : [],
    );
    this.transitions = declarations.filter((each) => each.kind === "transition");
    this.states = declarations
      .flatMap((each) => (each.kind === "enumeration" && each.isStates ? each.members : []))
      .map(({ name }) => name.text);
    const expressions = this.code.flatMap(({ body }) => expressionsIn(body));
    this.copies = expressions
      .filter((each) => this.isData(each) && !isOutgoing(each))
      .map(({ span }) => textOf(span));
    this.targets = expressions.flatMap((each) => targetIn(each) ?? []).map(textOf);
  }

  sites(): Site[] {
    return [
      ...this.transitions.flatMap((each) => this.ofTransition(each)),
      ...this.code.flatMap(({ body, action }) => {
        const cells = action === undefined ? undefined : this.cellsWith(action);
        return statementsIn(body)
          .filter((each) => !onlyObserves(each))
          .flatMap((each) => this.ofStatement(each))
          .map((site) => site.map((edit) => ({ ...edit, cells })));
      }),
    ];
  }

  private cellsWith(action: string): string[] {
    const { text: machine } = this.machine.name;
    return this.transitions
      .filter(({ actions }) => actions.some(({ text }) => text === action))
      .flatMap(({ states, events }) =>
        states.flatMap((state) => events.map((event) => cellKey(machine, state.text, event.text))),
      );
  }

  private ofTransition(transition: Transition): Site[] {
    const { span, actions } = transition;
    const { punctuation } = this;
    const last = actions.at(-1) ?? span;
    // A list of resources may come before that of the actions, and a sole action needs no braces.
    const braced = punctuation.withBlock(punctuation.withBlock(span));
    const isBare = last.end > braced.end;
    const dropAction = (action: Span): Site => [
      replace(
        "drop-action",
        isBare ? action : punctuation.withMark(action, ";", ","),
        isBare ? "{}" : "",
        `drop '${quote(action)}' from '${quote(span)}'`,
      ),
    ];
    return [
      [replace("drop-row", isBare ? join(span, last) : braced, "", `drop '${quote(span)}'`)],
      ...this.ofNextState(transition),
      ...actions.filter(({ text }) => !this.isIdle(text)).map(dropAction),
    ];
  }

  /** An empty action counts, as `z_stall` means something by its name alone. */
  private isIdle(action: string): boolean {
    return this.machine.declarations.some(
      (each) =>
        each.kind === "action" &&
        each.name.text === action &&
        each.body.length > 0 &&
        each.body.every(onlyObserves),
    );
  }

  private ofNextState({ span, states, next }: Transition): Site[] {
    if (!next) return [];
    const from = states.length === 1 ? [states[0].text] : [];
    const other = anotherState(this.states, next.text, from);
    const gone = join(this.punctuation.before(next), next);
    const stay = replace("next-state", gone, "", `keep the state in '${quote(span)}'`);
    return [
      from.includes(next.text) ? [] : [stay],
      substitutes("next-state", next, other ? [other] : [], span),
    ];
  }

  private ofStatement(statement: Statement): Site[] {
    const { span } = statement;
    const { punctuation } = this;
    const drop = (kind: EditKind, whole = punctuation.withMark(span, ";")): Site => [
      replace(kind, whole, "", `drop '${quote(span)}'`),
    ];
    switch (statement.kind) {
      case "enqueue":
      case "defer":
        return [drop("drop-send", punctuation.withBlock(span))];
      case "assign": {
        const { target, value } = statement;
        const copies = this.isData(target) ? this.copies : [];
        const stale = copies.filter((text) => text !== textOf(target.span));
        return [drop("drop-assignment"), substitutes("stale-data", value.span, stale, span)];
      }
      case "evaluate": {
        const target = targetIn(statement.value);
        return [
          drop("drop-action"),
          target ? substitutes("target", target, this.targets, span) : [],
        ];
      }
      case "stall_and_wait":
      case "wakeup_port":
        return [drop("drop-action")];
      case "if":
        return guardSites(this.conditionOf(statement.condition), [true, false]);
      default:
        return [];
    }
  }

  private isData(expression: Expression): boolean {
    return expression.kind === "field" && this.dataFields.has(expression.name.text);
  }

  private conditionOf(expression: Expression): Condition {
    const { span } = expression;
    if (expression.kind !== "binary") return { kind: "other", span };
    const { operator, left, right } = expression;
    if (operator === "&&" || operator === "||") {
      const operands = [left, right].map((each) => this.conditionOf(each));
      return { kind: operator === "&&" ? "and" : "or", span, operands };
    }
    if (!isOrdering(operator)) return { kind: "other", span };
    // The span of an operand leaves out the brackets around it.
    let mark = this.punctuation.after(left.span);
    while (isMark(mark, ")")) mark = this.punctuation.after(mark);
    return { kind: "comparison", span, operator, mark };
  }
}

const isOutgoing = (expression: Expression): boolean =>
  expression.kind === "field" &&
  expression.target.kind === "name" &&
  expression.target.name.text === "out_msg";

/** The `X` of `out_msg.Destination.add(X)`. */
function targetIn(expression: Expression): Span | undefined {
  if (expression.kind !== "method" || expression.name.text !== "add") return undefined;
  const { target, args } = expression;
  return target.kind === "field" && target.name.text === "Destination" ? args[0]?.span : undefined;
}

function onlyObserves(statement: Statement): boolean {
  switch (statement.kind) {
    case "evaluate":
      return statement.value.kind === "call" && OBSERVERS.includes(statement.value.name.text);
    case "assign":
      return statement.target.kind === "field" && STATISTICS.includes(statement.target.name.text);
    case "if":
      return [...statement.then, ...statement.otherwise].every(onlyObserves);
    case "peek":
      return statement.body.every(onlyObserves);
    default:
      return false;
  }
}
