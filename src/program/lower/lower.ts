// A program under a memory model, as a core model: a rule for each way to take each edge, and for
// each system event.

import { checkModel } from "../../core/check.js";
import { read, truth } from "../../core/expressions.js";
import type { Binder, Block, Expression, Mark, Model, Property, Rule } from "../../core/model.js";
import { assume, cover, each } from "../../core/statements.js";
import { BOOLEAN, range } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import { interpreted } from "../interpretation.js";
import type { LoweredSemantics, Memory, Pending } from "./memory.js";
import {
  actionsOf,
  registersSetBy,
  variablesOf,
  type Edge,
  type Forbidden,
  type Program,
} from "../program.js";
import { cellsIn, type Term } from "../terms.js";
import { all, equal, isEmpty, not, set, State, unset } from "./code.js";
import type { Encoding, TermScope } from "./encoding.js";
import { InstructionLowering } from "./instructions.js";
import { cellSet, cellsOf, hasCell, liveRegisters, type Liveness } from "./liveness.js";
import { hurriedNodes } from "./private-steps.js";

export interface Setting {
  readonly model: LoweredSemantics;
  readonly encoding: Encoding;
  readonly buffer: number;
}

export interface Question {
  /** Whether to look for the program's forbidden control states. */
  readonly seeksForbidden: boolean;
  /** What makes a final state bad. */
  readonly badFinal?: Term;
  /** The cells whose final values are wanted. */
  readonly collects?: readonly number[];
}

/** What a rule stands for: an edge, by its position, or a pending write that becomes shared. */
export type RuleMeaning = { readonly process: number } & (
  { readonly edge: number } | { readonly pending: Pending }
);

export interface Lowered {
  readonly model: Model;
  /** The forbidden state that each invariant rules out. The one for bad final states has none. */
  readonly forbidden: ReadonlyMap<Property, Forbidden>;
  /** Positions in a search's `hits`. Final states are covered only if some of them are bad. */
  readonly hits: { readonly finalState?: number; readonly fullBuffer: number };
  readonly meanings: ReadonlyMap<Rule, RuleMeaning>;
  /** Positions among the model's variables. `finished` is defined in final states alone. */
  readonly positions: { readonly cells: readonly number[]; readonly finished: number };
}

/** The name of the binder that chooses the start value of a cell. */
export const startBinder = (cell: number): string => `cell${cell}`;

export const lowerProgram = (program: Program, setting: Setting, question: Question): Lowered =>
  new Lowering(interpreted(program, setting.model), setting, question).lower();

class Lowering {
  private readonly span: Span;
  private readonly state: State;
  private readonly cells: readonly Expression[];
  private readonly counters: readonly Expression[];
  private readonly memory: Memory;
  private readonly live: readonly Liveness[];
  private readonly wanted: readonly number[];
  private readonly atBound: Mark;
  private readonly rules: Rule[] = [];
  private readonly meanings = new Map<Rule, RuleMeaning>();

  constructor(
    private readonly program: Program,
    private readonly setting: Setting,
    private readonly question: Question,
  ) {
    const { source, cells, processes } = program;
    const { encoding, model, buffer } = setting;
    this.span = { source, start: 0, end: 0 };
    const state = (this.state = new State(this.span));
    this.counters = processes.map(({ name, nodeCount }) =>
      state.declareCleared(name, range(0, nodeCount - 1)),
    );
    this.cells = cells.map(({ name }, cell) => state.declare(name, encoding.typeOf(cell)));
    this.memory = model.lower({
      program,
      state,
      buffer,
      shared: (x) => this.cells[x],
      counter: (p) => this.counters[p],
    });
    this.wanted = [
      ...(question.collects ?? []),
      ...(question.badFinal ? cellsIn(question.badFinal) : []),
    ];
    this.live = processes.map((process, p) =>
      liveRegisters(
        process,
        this.wanted.filter((cell) => cells[cell].owner === p),
      ),
    );
    this.atBound = { name: "a store buffer is full", span: this.span };
  }

  lower(): Lowered {
    const { span, state, rules, meanings, question } = this;
    for (const process of this.program.processes.keys()) this.addProcess(process);
    const finished = state.declare("finished", BOOLEAN);
    if (question.collects) {
      this.addRule("finish", span, all(span, [this.isFinal(), isEmpty(finished)]), [
        set(finished, truth(span, true)),
      ]);
    }
    const forbidden = this.forbiddenStates();
    const final = this.finalStates();
    const properties = [...forbidden.keys(), ...(final ? [final.invariant, final.cover] : [])];
    // The hits of the marks come after those of the properties.
    const hits = {
      finalState: final && properties.indexOf(final.cover),
      fullBuffer: properties.length,
    };
    const model = checkModel({
      span,
      variables: state.variables,
      starts: [this.start()],
      rules,
      properties,
      marks: [this.atBound],
      failedGuardIsStep: true,
    });
    const cells = this.cells.map((cell) => state.positionOf(cell));
    return {
      model,
      forbidden,
      hits,
      meanings,
      positions: { cells, finished: state.positionOf(finished) },
    };
  }

  private scope(span: Span): TermScope {
    return { span, place: (cell) => this.cells[cell] };
  }

  private addRule(
    name: string,
    span: Span,
    guard: Expression,
    statements: Block,
    more?: Partial<Rule>,
    meaning?: RuleMeaning,
  ): void {
    if (guard.kind === "literal" && !guard.value) return;
    const priority = this.program.processes.length;
    const rule = {
      name,
      span,
      guard,
      binders: [],
      body: { locals: [], statements },
      priority,
      ...more,
    };
    this.rules.push(rule);
    if (meaning) this.meanings.set(rule, meaning);
  }

  private addProcess(process: number): void {
    const graph = this.program.processes[process];
    const rows = this.question.seeksForbidden ? this.program.forbidden : [];
    const hurried = hurriedNodes(graph, new Set(rows.flatMap(({ at }) => at[process] ?? [])));
    graph.edges.forEach(({ from }, at) => this.addEdge(process, at, hurried.has(from)));
    for (const { guard, body, pending } of this.memory.commits(process)) {
      this.addRule("commit", this.span, guard, body, {}, { process, pending });
    }
  }

  private addEdge(process: number, at: number, isHurried: boolean): void {
    const edge = this.program.processes[process].edges[at];
    const { span, text, from, instruction } = edge;
    const lowering = new InstructionLowering(
      process,
      this.scope(span),
      this.setting.encoding,
      this.memory,
    );
    const isHere = equal(this.counters[process], from);
    for (const way of lowering.ways(instruction, isHere)) {
      const body = {
        locals: lowering.locals,
        statements: [...way.body, ...this.arrive(process, edge)],
      };
      const add = (condition: Expression, more?: Partial<Rule>): void => {
        if (condition.kind === "literal" && !condition.value) return;
        const rule = { body, binders: way.binder ? [way.binder] : [], ...more };
        this.addRule(text, span, all(span, [isHere, condition, way.guard]), [], rule, {
          process,
          edge: at,
        });
      };
      const goesFirst = (isHurried && way.isPrivate) || truth(span, false);
      add(goesFirst, { priority: process });
      add(not(goesFirst));
      if (!way.isAtBound) continue;
      const giveUp = [cover(this.atBound, truth(span, true)), assume(span, truth(span, false))];
      this.addRule(text, span, all(span, [isHere, way.isAtBound]), giveUp);
    }
  }

  /** Moves the process on, and clears what it will not use again. */
  private arrive(process: number, { from, to, instruction }: Edge): Block {
    const live = this.live[process];
    const held = live[from] | cellSet(actionsOf(instruction).flatMap(registersSetBy));
    return [
      set(this.counters[process], to),
      ...cellsOf(held & ~live[to]).map((cell) => unset(this.cells[cell])),
      ...(this.memory.forget?.(process, from, to) ?? []),
    ];
  }

  private start(): Rule {
    const { span, program, setting } = this;
    const edges = program.processes.flatMap((process) => process.edges);
    const used = new Set([
      ...this.wanted,
      ...edges.flatMap(({ instruction }) => variablesOf(instruction, "read")),
    ]);
    const binders: Binder[] = [];
    const statements = program.cells.flatMap(({ owner, initial }, cell) => {
      const [place, type] = [this.cells[cell], setting.encoding.typeOf(cell)];
      if (owner !== undefined && !hasCell(this.live[owner][0], cell)) return [];
      if (initial !== undefined) return [set(place, setting.encoding.codeOf(initial))];
      if (owner === undefined && !used.has(cell)) return [set(place, type.low)];
      binders.push(each(span, startBinder(cell), type));
      return [set(place, read(span, binders[binders.length - 1].variable))];
    });
    const body = { locals: [], statements: [...this.state.start, ...statements] };
    return { name: "the start values", span, binders, guard: truth(span, true), body, priority: 0 };
  }

  private isFinal(): Expression {
    const ended = this.program.processes.map(({ end }, process) =>
      equal(this.counters[process], end),
    );
    return all(this.span, [...ended, ...ended.map((_, process) => this.memory.isSettled(process))]);
  }

  private forbiddenStates(): Map<Property, Forbidden> {
    const rows = this.question.seeksForbidden ? this.program.forbidden : [];
    return new Map(
      rows.map((row) => {
        const parts = row.at.flatMap((node, process) =>
          node === undefined ? [] : [equal(this.counters[process], node)],
        );
        return [never(row.name, row.span, parts), row];
      }),
    );
  }

  private finalStates(): { invariant: Property; cover: Property } | undefined {
    const { badFinal } = this.question;
    if (!badFinal) return undefined;
    const span = this.program.final?.span ?? this.span;
    const isBad = this.setting.encoding.test(badFinal, this.scope(span));
    return {
      invariant: never("final", span, [this.isFinal(), isBad]),
      cover: { kind: "cover", name: "ends", span, binders: [], condition: this.isFinal() },
    };
  }
}

const never = (name: string, span: Span, parts: readonly Expression[]): Property => ({
  kind: "invariant",
  name,
  span,
  binders: [],
  condition: not(all(span, parts)),
});
