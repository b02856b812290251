import { isPure } from "../../core/effects.js";
import { defined, equal, logic, read } from "../../core/expressions.js";
import type { Alias, Block, Branch, Choice, Expression } from "../../core/model.js";
import type { Statement, StatementOf } from "../../core/model.js";
import { isPlace } from "../../core/places.js";
import { alias } from "../../core/statements.js";
import { isSimple, range } from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import { DEFAULT_LOOP_LIMIT } from "../dialect.js";
import { isEmpty } from "./bags.js";
import { callText, closedText, isAssignable, negated, passedText } from "./expressions.js";
import { placeText, slotText, valueText } from "./expressions.js";
import { isFixed, isSteady, mayRemove } from "./facts.js";
import type { ExportFrame } from "./frame.js";
import { checkOrder, quantifierHead, steppingLoop } from "./loops.js";
import { clearLines, writeAdd, writeAssign, writeReturn, writeStore } from "./stores.js";
import { frozen, pinned, stored } from "./temporaries.js";
import { applied, bare, quoted } from "./text.js";

export function writeBlock(frame: ExportFrame, block: Block): void {
  for (const statement of block) writeStatement(frame, statement);
}

function writeStatement(frame: ExportFrame, statement: Statement): void {
  const { span } = statement;
  switch (statement.kind) {
    case "assign":
      return writeAssign(frame, statement);
    case "clear": {
      const { target } = statement;
      return frame.emit(...clearLines(frame, span, placeText(frame, target), target.type));
    }
    case "if":
      return writeIf(frame, statement.branches, statement.otherwise);
    case "switch":
      return writeSwitch(frame, statement);
    case "while":
      return writeWhile(frame, statement);
    case "bind":
      return writeBind(frame, statement);
    case "invoke": {
      const { routine, args } = statement;
      if (!routine.result) return frame.emit(`${callText(frame, statement)};`);
      return void stored(frame, { kind: "call", span, type: routine.result, routine, args });
    }
    case "return":
      return writeReturn(frame, statement);
    case "check":
      return writeCheck(frame, statement);
    case "assume":
      if (!frame.isRumur) reject(span, "CMurphi has no assume; export for Rumur");
      return frame.emit(`assume ${bare(valueText(frame, statement.condition))};`);
    case "cover": {
      if (!frame.isRumur) return evaluate(frame, statement.condition);
      const condition = passedText(frame, defined(statement.condition));
      return frame.emit(`${applied(frame.unit.markName(statement.mark), [condition])};`);
    }
    case "put":
      // The peers would print on every firing, not only in a trace.
      return typeof statement.value === "string" ? undefined : evaluate(frame, statement.value);
    case "add":
      return writeAdd(frame, statement);
    case "remove":
      return writeRemove(frame, statement);
  }
}

/** Keeps the side effects and failures of a value that is not needed. */
function evaluate(frame: ExportFrame, value: Expression): void {
  if (!isFixed(value) && !isSteady(value)) stored(frame, value);
}

function writeRemove(frame: ExportFrame, remove: StatementOf<"remove">): void {
  const multiset = isPure(remove.multiset) ? remove.multiset : pinned(frame, remove.multiset);
  if (frame.isRumur) return frame.emit(`undefine ${slotText(frame, { ...remove, multiset })};`);
  frame.emit(`multisetremove(${valueText(frame, remove.slot)}, ${placeText(frame, multiset)});`);
}

function writeCheck(frame: ExportFrame, { condition, failure, name }: StatementOf<"check">): void {
  const message = quoted(frame.unit.dialect, name);
  if (condition.kind === "literal" && condition.value === 1) return;
  const test = valueText(frame, condition);
  if (failure === "assertion") return frame.emit(`assert ${bare(test)} ${message};`);
  if (condition.kind === "literal") return frame.emit(`error ${message};`);
  frame.emit(`if ${bare(negated(test))} then error ${message}; end;`);
}

function writeIf(frame: ExportFrame, branches: readonly Branch[], otherwise: Block): void {
  if (branches.length === 0) return writeBlock(frame, otherwise);
  for (const [at, { condition, body }] of branches.entries()) {
    const write = (): string => valueText(frame, condition);
    const test = at === 0 ? write() : frame.attempt(write);
    if (test === undefined) {
      return frame.nest("else", () => writeIf(frame, branches.slice(at), otherwise), "end;");
    }
    frame.nest(`${at === 0 ? "if" : "elsif"} ${bare(test)} then`, () => writeBlock(frame, body));
  }
  writeElse(frame, otherwise);
}

function writeElse(frame: ExportFrame, otherwise: Block): void {
  if (otherwise.length > 0) frame.nest("else", () => writeBlock(frame, otherwise));
  frame.emit("end;");
}

function writeSwitch(frame: ExportFrame, statement: StatementOf<"switch">): void {
  const { subject, otherwise, span } = statement;
  const cases = statement.cases.filter(({ labels }) => labels.length > 0);
  const all = cases.flatMap(({ labels }) => labels);
  const constants = new Set(
    all.flatMap((label) => (label.kind === "literal" ? [label.value] : [])),
  );
  const isChecked = frame.isRumur || ["enum", "range"].includes(subject.type.kind);
  const isConstant = all.length > 0 && constants.size === all.length;
  if (isChecked && isConstant && isPure(subject) && !frame.mayBeUndefined(subject)) {
    frame.emit(`switch ${bare(valueText(frame, subject))}`);
    for (const { labels, body } of cases) {
      const texts = labels.map((label) => valueText(frame, label));
      frame.nest(`case ${texts.join(", ")}:`, () => writeBlock(frame, body));
    }
    return writeElse(frame, otherwise);
  }
  const value = isSteady(subject) && all.every(isPure) ? subject : frozen(frame, subject);
  const branches = cases.map(({ labels, body }) => {
    const tests = labels.map((label) => equal(span, value, label));
    return { condition: logic(span, "or", tests), body };
  });
  writeIf(frame, branches, otherwise);
}

function writeWhile(
  frame: ExportFrame,
  { condition, body, limit, span }: StatementOf<"while">,
): void {
  const isCounted = limit < DEFAULT_LOOP_LIMIT[frame.unit.dialect];
  const turns = isCounted && frame.temporary(span, range(0, limit), "turns")[1];
  if (turns) frame.emit(`${turns} := 0;`);
  const turn = (): void => {
    if (turns) {
      frame.emit(`if ${turns} = ${limit} then error "a while loop took too many turns"; end;`);
      frame.emit(`${turns} := ${turns} + 1;`);
    }
    writeBlock(frame, body);
  };
  frame.nest(`while ${bare(closedText(frame, condition))} do`, turn, "end;");
}

function writeBind(frame: ExportFrame, statement: StatementOf<"bind">): void {
  const { binder, body } = statement;
  const write = (): void => writeBlock(frame, body);
  if (binder.kind === "alias") return writeAlias(frame, binder.variable, write);
  if (binder.kind === "choose") {
    return (frame.isRumur ? writeSlotLoop : writeRemoveWhere)(frame, binder, body);
  }
  const head = quantifierHead(frame, binder);
  if (!head && binder.kind === "steps") return writeBlock(frame, steppingLoop(frame, binder, body));
  checkOrder(frame, binder);
  frame.within(binder.variable, (name) => frame.nest(`for ${name}${head} do`, write, "end;"));
}

export function writeAlias(frame: ExportFrame, variable: Alias, write: () => void): void {
  const { target } = variable;
  if (isPlace(target) && isAssignable(frame, target)) {
    const text = placeText(frame, target);
    return frame.within(variable, (name) => frame.nest(`alias ${name}: ${text} do`, write, "end;"));
  }
  // CMurphi turns an alias of anything read-only into a number, which cannot be undefined.
  if (isFixed(target) || isSteady(target)) frame.bound.set(variable, target);
  else if (isPlace(target) && isSimple(target.type)) {
    frame.bound.set(variable, pinned(frame, target));
  } else writeStore(frame, frame.declare(variable), target);
  write();
}

function writeSlotLoop(frame: ExportFrame, binder: Choice, body: Block): void {
  const { variable, multiset } = binder;
  const loop = (bag: string): void =>
    frame.within(variable, (name) => {
      if (mayRemove(body)) frame.held.delete(variable);
      else frame.held.set(variable, bag);
      const turn = (): void =>
        frame.nest(`if !${isEmpty(bag, name)} then`, () => writeBlock(frame, body), "end;");
      frame.nest(`for ${name}${quantifierHead(frame, binder)} do`, turn, "end;");
    });
  if (isSteady(multiset)) return loop(placeText(frame, multiset));
  const fixed = alias(variable.span, "bag", multiset).variable as Alias;
  writeAlias(frame, fixed, () => loop(placeText(frame, read(fixed.span, fixed))));
}

function writeRemoveWhere(frame: ExportFrame, binder: Choice, body: Block): void {
  const { variable, multiset } = binder;
  const [only] = body;
  const isFilter = only?.kind === "if" && only.branches.length === 1 && only.otherwise.length === 0;
  const [action, ...more] = isFilter ? only.branches[0].body : body;
  const bag = placeText(frame, multiset);
  const isRemoval =
    body.length === 1 &&
    more.length === 0 &&
    action?.kind === "remove" &&
    action.slot.kind === "variable" &&
    action.slot.variable === variable &&
    (action.multiset === multiset || placeText(frame, action.multiset) === bag);
  if (!isRemoval) reject(variable.span, "CMurphi loops over a multiset only to count or to remove");
  frame.within(variable, (name) => {
    const test = isFilter ? bare(closedText(frame, only.branches[0].condition)) : "true";
    frame.emit(`multisetremovepred(${name}: ${bag}, ${test});`);
  });
}
