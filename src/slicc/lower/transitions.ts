// A machine's table: what a `trigger` does, and what a trial says that it would do.

import { routineEffects } from "../../core/effects.js";
import type { Block, Case, Expression, Parameter, Routine, Statement } from "../../core/model.js";
import { cover, put, select } from "../../core/statements.js";
import { BOOLEAN, range, type EnumType, type Type as CoreType } from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import { calls, statementsIn, type Action } from "../syntax/tree.js";
import { Build, once } from "../system/build.js";
import { PERMISSION, type Pool } from "../system/controller.js";
import { SliccFrame } from "../system/frame.js";
import { cellName, type CellMark } from "../system/system.js";
import { hasCore, type MachineType, type Row, type Type } from "../types/symbols.js";
import { orRefuse, type Code } from "./statements.js";

/** What a step would do, from least to most. Only one that `stores` needs a value to store. */
export const Outcome = { none: 0, holds: 1, recycles: 2, parks: 3, acts: 4, stores: 5 } as const;
export const OUTCOME = range(Outcome.none, Outcome.stores);

/** Starts each line that a transition prints for the narrator. */
export const TOLD = "\n@";

/** The only action that gem5 knows by name. It cancels the whole transition. */
const isCancelled = ({ actions }: Row): boolean =>
  actions.some(({ name }) => name.text === "z_stall");

export class Transitions {
  /** For each row, what it amounts to. */
  readonly outcomes: ReadonlyMap<Row, number>;
  private readonly machine: MachineType;
  private readonly b: Build;
  private readonly states: EnumType;
  private readonly events: EnumType;
  /** The pools of `cache_entry` and `tbe`, in the order in which `trigger` takes them. */
  private readonly pointers: readonly (readonly [string, Pool])[];
  private readonly actions = new Map<Action, Routine>();

  constructor(private readonly code: Code) {
    const { controller, system } = code;
    const machine = (this.machine = controller.machine);
    this.b = new Build(machine.declaration.name);
    this.states = system.values.enumeration(machine.states);
    this.events = system.values.enumeration(machine.events);
    this.pointers = Object.entries({ cache_entry: machine.entry, tbe: machine.tbe }).flatMap(
      ([name, type]) => (type ? [[name, controller.poolOf(type) as Pool] as const] : []),
    );
    this.outcomes = new Map(machine.rows.map((row) => [row, this.outcomeOf(row)]));
  }

  private actionFor(action: Action): Routine {
    const known = this.actions.get(action);
    if (known) return known;
    const { code } = this;
    const b = new Build(action.name);
    const self = code.selfParameter(b);
    const address = b.parameter("address", code.system.values.address);
    const pointers = this.pointers.map(([name, { pointer }]) =>
      b.parameter(
        name,
        pointer,
        calls(action.body, `set_${name}`, `unset_${name}`) || assigns(action, name),
      ),
    );
    const frame = new SliccFrame(code.system, code.controller, b.read(self));
    for (const each of [address, ...pointers]) frame.names.set(each.name, { place: b.read(each) });
    const body = { statements: code.block(frame, action.body), locals: frame.locals };
    const name = `${this.machine.name} ${action.name.text}`;
    const routine = b.define({ name, parameters: [self, address, ...pointers], body });
    this.actions.set(action, routine);
    return routine;
  }

  private routinesOf(row: Row): Routine[] {
    const routines = row.actions.map((action) => this.actionFor(action));
    return routines.filter(({ body }) => body.statements.length > 0);
  }

  private outcomeOf(row: Row): number {
    if (isCancelled(row)) return Outcome.holds;
    const { next, states } = row.declaration;
    const routines = this.routinesOf(row);
    const statements = routines.flatMap(({ body }) => body.statements);
    if (!next || states.every(({ text }) => text === next.text)) {
      if (statements.length === 0) return Outcome.holds;
      const [first] = statements;
      const recycles = first.kind === "invoke" && first.routine.name.startsWith("recycle ");
      if (statements.length === 1 && recycles) return Outcome.recycles;
      const written = row.actions.filter((it) => routines.includes(this.actionFor(it)));
      if (written.every(({ body }) => body.every(({ kind }) => kind === "stall_and_wait"))) {
        return Outcome.parks;
      }
    }
    const { current } = this.code.system;
    const stores = routines.some((routine) => routineEffects(routine).changed.has(current));
    return stores ? Outcome.stores : Outcome.acts;
  }

  /** Calls one of the functions that gem5 requires, with those of the values that it takes. */
  private hook(
    frame: SliccFrame,
    name: string,
    given: readonly (Expression | undefined)[],
  ): Expression | undefined {
    const { machine, b } = this;
    const args = given.filter((each) => each !== undefined);
    const callee = machine.scope
      .overloads(name)
      .find(
        ({ declaration, parameters }) => declaration?.body && parameters.length === args.length,
      );
    if (!callee) {
      reject(b.span, `${machine.name} needs a function '${name}' of ${args.length} parameters`);
    }
    const at = new Build(callee.declaration?.name ?? b.span);
    let result: Expression | undefined;
    orRefuse(frame, () => (result = this.code.expressionsIn(frame).apply(at, callee, args)));
    return result;
  }

  private pointerTo(
    type: Type | undefined,
    pointers: readonly Expression[],
  ): Expression | undefined {
    return pointers[this.pointers.findIndex(([, { entry }]) => entry === type)];
  }

  private stateOf(
    frame: SliccFrame,
    address: Expression,
    pointers: readonly Expression[],
  ): Expression {
    const state = this.hook(frame, "getState", [...pointers.toReversed(), address]);
    return state ?? this.b.literal(this.states, 0);
  }

  /** Branches on the state and then on the event. Cells with the same `key` share their code. */
  private dispatch<Key>(
    [state, event]: readonly Expression[],
    keyOf: (state: number, event: number) => Key | undefined,
    codeOf: (key: Key) => Block,
  ): Statement {
    const { b } = this;
    const byState = this.machine.table.map((cells, inState): Case => {
      const groups = new Map<Key, Expression[]>();
      cells.forEach((_, onEvent) => {
        const key = keyOf(inState, onEvent);
        if (key === undefined) return;
        groups.set(key, [...(groups.get(key) ?? []), b.literal(this.events, onEvent)]);
      });
      const cases = [...groups].map(([key, labels]) => ({ labels, body: codeOf(key) }));
      const body = cases.length > 0 ? [select(b.span, event, cases, [])] : [];
      return { labels: [b.literal(this.states, inState)], body };
    });
    return select(b.span, state, byState, []);
  }

  /** The arguments of `trigger`. */
  triggerTypes(): Record<string, CoreType> {
    const pointers = this.pointers.map(([name, { pointer }]) => [name, pointer]);
    const { address } = this.code.system.values;
    return { event: this.events, address, ...Object.fromEntries(pointers) };
  }

  private signature(): Parameter[] {
    const { b, code } = this;
    const rest = Object.entries(this.triggerTypes()).map((each) => b.parameter(...each));
    return [code.selfParameter(b), ...rest];
  }

  /** Takes the arguments of `trigger`. What is unknown or fails counts as a store, which is the most. */
  readonly trial = once((): Routine => {
    const { b, code, machine } = this;
    const parameters = this.signature();
    const [self, event, address, ...pointers] = parameters.map((each) => b.read(each));
    const give = (outcome: number): Statement => b.leave(OUTCOME, b.int(outcome));
    const frame = new SliccFrame(code.system, code.controller, self, OUTCOME, () =>
      give(Outcome.stores),
    );
    const statements = frame.nested(() => {
      frame.blockOf(b, address);
      const state = this.stateOf(frame, address, pointers);
      const outcomeAt = (inState: number, onEvent: number): number | undefined => {
        const row = machine.table[inState][onEvent];
        return row && this.outcomes.get(row);
      };
      frame.emit(
        this.dispatch([state, event], outcomeAt, (it) => [give(it)]),
        give(Outcome.acts),
      );
    });
    const body = { locals: frame.locals, statements };
    return b.define({ name: `${machine.name} try transition`, parameters, result: OUTCOME, body });
  });

  /** Takes the arguments of `trigger`, and whether the core's own request is the cause. */
  readonly real = once((): Routine => {
    const { b, code, machine } = this;
    const [parameters, isOwn] = [this.signature(), b.parameter("isOwn", BOOLEAN)];
    const [self, event, address, ...given] = parameters.map((each) => b.read(each));
    const frame = new SliccFrame(code.system, code.controller, self);
    const statements = frame.nested(() => {
      const block = frame.blockOf(b, address);
      const pointers = given.map((each, at) => frame.temporary(b, each.type, this.pointers[at][0]));
      frame.emit(...pointers.map((each, at) => b.set(each, given[at])));
      const state = this.stateOf(frame, address, pointers);
      const next = frame.temporary(b, this.states, "next");
      const tell = (...values: Expression[]): Block =>
        code.system.plan.purpose === "export"
          ? []
          : values.flatMap((value) => [put(b.span, TOLD), put(b.span, value)]);
      frame.emit(...tell(state, event, block), b.set(next, state));
      const row = this.findRow(frame, state, event);
      const settle = this.watchPermission(frame, block, state, next, b.read(isOwn));
      const cases = machine.rows.map((each, at) => ({
        labels: [b.int(at)],
        body: frame.nested(() => this.runRow(frame, each, next, [address, ...pointers])),
      }));
      frame.emit(select(b.span, row, cases, []));
      frame.emit(...tell(next));
      this.hook(frame, "setState", [...pointers.toReversed(), address, next]);
      this.hook(frame, "setAccessPermission", [
        this.pointerTo(machine.entry, pointers),
        address,
        next,
      ]);
      frame.emit(...settle);
    });
    const body = { locals: frame.locals, statements };
    return b.define({
      name: `${machine.name} transition`,
      parameters: [...parameters, isOwn],
      body,
    });
  });

  private findRow(frame: SliccFrame, state: Expression, event: Expression): Expression {
    const { b, machine } = this;
    const { system } = frame;
    const { listsMissing, purpose } = system.plan;
    const row = frame.temporary(b, range(0, machine.rows.length), "row");
    const cellAt = (inState: number, onEvent: number): CellMark | undefined => {
      const found = machine.table[inState][onEvent];
      if (!found && !listsMissing) return undefined;
      const name = cellName(
        machine,
        machine.states.members[inState],
        machine.events.members[onEvent],
      );
      return {
        name,
        span: found?.declaration.span ?? b.span,
        machine,
        state: inState,
        event: onEvent,
      };
    };
    const take = (cell: CellMark): Block => {
      const found = machine.table[cell.state][cell.event];
      const chosen = found ? [b.set(row, b.int(machine.rows.indexOf(found)))] : [];
      if (purpose === "export") return chosen;
      system.cells.push(cell);
      const abandon = found ? [] : [b.raise(b.read(system.bounds.isCut)), b.leave()];
      return [cover(cell, b.truth(true)), ...chosen, ...abandon];
    };
    frame.emit(
      this.dispatch([state, event], cellAt, take),
      b.assert(b.isSet(row), "unhandled-message"),
    );
    return row;
  }

  private runRow(frame: SliccFrame, row: Row, next: Expression, args: readonly Expression[]): void {
    const b = new Build(row.declaration.span);
    if (isCancelled(row)) return frame.emit(b.leave());
    const written = row.declaration.next?.text;
    const state =
      written === "*"
        ? this.hook(frame, "getNextState", [args[0]])
        : written && b.member(this.states, written);
    if (state) frame.emit(b.set(next, state));
    frame.emit(...this.routinesOf(row).map((routine) => b.invoke(routine, frame.self, ...args)));
  }

  /** Notes what holds before the actions. Gives the code that judges the step after them. */
  private watchPermission(
    frame: SliccFrame,
    block: Expression,
    state: Expression,
    next: Expression,
    isOwn: Expression,
  ): Block {
    const { b, machine } = this;
    const { system, controller, self } = frame;
    if (!hasCore(machine)) return [];
    const grants = (given: Expression, ...permissions: string[]): Expression =>
      b.or(
        ...machine.permissions.flatMap((each, at) =>
          permissions.includes(each) ? [b.equal(given, b.literal(this.states, at))] : [],
        ),
      );
    const isUsable = (given: Expression): Expression =>
      b.and(
        grants(given, "Read_Only", "Read_Write"),
        controller.anyHolds(b, self, ["CacheMemory"], block),
      );
    const permission = frame.own(b, "$permission", block);
    const granted = b.choice(
      grants(next, "Read_Write"),
      b.member(PERMISSION, "write"),
      b.member(PERMISSION, "read"),
    );
    const isHeld = controller.anyHolds(b, self, ["CacheMemory", "TBETable"], block);
    const isGranted = b.and(grants(next, "Read_Only", "Read_Write"), isHeld);
    const record = b.when(isGranted, b.set(permission, granted), b.erase(permission));
    if (!system.checks("eviction-notice")) return [record];
    const mustTell = frame.keep(b, b.and(b.not(isOwn), isUsable(state)));
    const hasTold = b.isSet(b.at(system.inStep(b, "hasNotified"), block));
    return [record, b.assert(b.or(b.not(mustTell), hasTold, isUsable(next)), "eviction-notice")];
  }
}

const assigns = ({ body }: Action, name: string): boolean =>
  statementsIn(body).some(
    (each) =>
      each.kind === "assign" && each.target.kind === "name" && each.target.name.text === name,
  );
