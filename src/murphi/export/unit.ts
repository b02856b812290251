// Writes routines when they are first called, so that callees come first.

import { isPure } from "../../core/effects.js";
import { defined } from "../../core/expressions.js";
import type { Expression, Mark, Model, Routine, Variable } from "../../core/model.js";
import { rootVariable } from "../../core/places.js";
import { leave } from "../../core/statements.js";
import {
  modelCode,
  someNode,
  children,
  isCall,
  walkThroughCalls,
  type Node,
} from "../../core/walk.js";
import { reject } from "../../source/diagnostic.js";
import type { Dialect } from "../dialect.js";
import { isAssignable, passedText, placeText } from "./expressions.js";
import { mayOverwrite, Undefinedness } from "./facts.js";
import { boxOf, ExportFrame, type Unit } from "./frame.js";
import { Library } from "./library.js";
import { writeBlock } from "./statements.js";
import { writeStore } from "./stores.js";
import { applied, Names, quoted, routineLines, type RoutineText } from "./text.js";
import { TypeTable } from "./type-table.js";

/** A variable or chosen element that an outlined function takes from its caller. */
type Input = Expression & { kind: "variable" | "slot" };

export class ModelUnit implements Unit {
  readonly names: Names;
  readonly types: TypeTable;
  readonly library: Library;
  readonly undefinedness: Undefinedness;
  readonly globals = new Map<Variable, string>();
  readonly writeBlock = writeBlock;
  readonly writeStore = writeStore;
  private readonly written = new Map<Routine | Mark | Expression, string>();
  private readonly unfinished = new Set<Routine>();
  /** Rumur copies read-only arguments, so those that a callee's writes may reach become `var`. */
  private readonly shared = new Set<Variable>();

  constructor(
    model: Model,
    readonly dialect: Dialect,
  ) {
    const code = modelCode(model);
    this.names = new Names(dialect);
    this.types = new TypeTable(dialect, this.names, model.span);
    this.library = new Library(dialect, this.names, this.types, model.span);
    this.undefinedness = new Undefinedness(code);
    for (const each of model.variables) this.globals.set(each, this.names.global(each.name));
    if (dialect === "cmurphi") return;
    walkThroughCalls(code, (node) => {
      if (!isCall(node)) return;
      for (const [at, each] of node.routine.parameters.entries()) {
        const isBorrowed = each.role === "borrowed" && mayBeWritten(node.args[at]);
        if (isBorrowed && mayOverwrite(node.routine, each.type)) this.shared.add(each);
      }
    });
  }

  isByReference(variable: Variable): boolean {
    return variable.role === "reference" || this.shared.has(variable);
  }

  routineName(routine: Routine): string {
    return this.once(routine, routine.name, () => {
      const frame = new ExportFrame(this, routine);
      const parameters = routine.parameters.map((each) => {
        const type = this.types.name(each.type);
        return `${this.isByReference(each) ? "var " : ""}${frame.bind(each)}: ${type}`;
      });
      const result = routine.result && this.types.name(boxOf(this, routine) ?? routine.result);
      for (const local of routine.body.locals) frame.declare(local);
      this.unfinished.add(routine);
      writeBlock(frame, routine.body.statements);
      this.unfinished.delete(routine);
      return { parameters, result, locals: frame.locals, body: frame.lines };
    });
  }

  /** Rumur counts each cover statement apart, so all uses of a mark go through one. */
  markName(mark: Mark): string {
    return this.once(mark, `cover_${mark.name.slice(0, 40)}`, () => {
      const hit = new ExportFrame(this).fresh("hit");
      const body = [`cover ${hit} ${quoted(this.dialect, mark.name)};`];
      return { parameters: [`${hit}: boolean`], body };
    });
  }

  outline(caller: ExportFrame, value: Expression): string {
    if (someNode([value], (node) => isCall(node) && this.unfinished.has(node.routine))) {
      reject(value.span, "Murphi cannot make this recursive call here; give it its own statement");
    }
    const inputs = inputsOf(value);
    const passesPlaces = (node: Node): boolean =>
      isCall(node) && node.routine.parameters.some((each) => this.isByReference(each));
    const needsPlaces = !isPure(value) || someNode([value], passesPlaces);
    const isVar = (input: Input): boolean => needsPlaces && isAssignable(caller, input);
    const name = this.once(value, "evaluate", () => {
      const frame = new ExportFrame(this);
      const parameters = inputs.map((input) => {
        const type = this.types.name(input.type);
        const local = input.kind === "slot" ? frame.fresh("item") : frame.bind(input.variable);
        frame.elements.set(input, local);
        return `${isVar(input) ? "var " : ""}${local}: ${type}`;
      });
      writeBlock(frame, [leave(value.span, value.type, defined(value))]);
      const result = this.types.name(value.type);
      return { parameters, result, locals: frame.locals, body: frame.lines };
    });
    const pass = (input: Input): string => (isVar(input) ? placeText : passedText)(caller, input);
    const call = caller.attempt(() => applied(name, inputs.map(pass)));
    return call ?? reject(value.span, "Murphi cannot state this here; simplify the aliases in it");
  }

  private once(key: Routine | Mark | Expression, wish: string, write: () => RoutineText): string {
    let name = this.written.get(key);
    if (name !== undefined) return name;
    this.written.set(key, (name = this.names.global(wish)));
    const text = write();
    this.library.routines.push(routineLines(name, text));
    return name;
  }
}

function mayBeWritten(argument: Expression): boolean {
  const role = rootVariable(argument)?.role;
  return role !== undefined && role !== "index" && role !== "value";
}

function inputsOf(value: Expression): Input[] {
  const inputs = new Map<Variable | Expression, Input>();
  const inner = new Set<Variable>();
  const isInner = (node: Node): boolean => node.kind === "variable" && inner.has(node.variable);
  const visit = (node: Node): void => {
    if ("binder" in node) inner.add(node.binder.variable);
    // CMurphi cannot pass the index of a multiset, so the element goes instead.
    if (node.kind === "slot" && !someNode([node], isInner)) return void inputs.set(node, node);
    if (node.kind === "variable" && node.variable.role !== "state" && !isInner(node)) {
      inputs.set(node.variable, node);
    }
    children(node).forEach(visit);
  };
  visit(value);
  return [...inputs.values()];
}
