// Fires rules. A rule works on the state in place; the parent is copied back after it.

import { instanceCount } from "../core/check.js";
import { responsesOf } from "../core/fairness.js";
import type { DeadlockMode, Rule } from "../core/model.js";
import type { Node } from "../core/walk.js";
import { spendFuel, Stop, type Context } from "./code/context.js";
import { DutyRecorder } from "./duties.js";
import { eachEnabled, runBody } from "./enabled.js";
import { Follower } from "./follower.js";
import { Outcome } from "./interface.js";
import type { Outbox } from "./outbox.js";
import { compileAssumptions } from "./properties.js";
import { ReliabilityTests } from "./reliability.js";
import type { KernelUnit } from "./unit.js";
import { i32, NOTHING, select, type Code } from "./wasm/code.js";
import { leave, seq, when } from "./wasm/control.js";
import { wordAt, type Address, type MemoryCell } from "./wasm/memory.js";
import type { WasmFunction } from "./wasm/module.js";
import { copyWords, wordsDiffer, zeroWords } from "./wasm/words.js";

const FREE_WORDS = 1_000_000_000;
const WORDS_PER_TURN = 32;

export class Successors {
  /** The state being expanded. */
  readonly parent: Address;
  readonly firings: Address;
  /** Fires every enabled rule on the working state, a copy of `parent`. Gives an `Outcome`. */
  readonly fireRules: WasmFunction;
  /** Gives an `Outcome`. */
  readonly fireStarts: WasmFunction;
  readonly duties?: DutyRecorder;
  /** Only a model with liveness goals has one. */
  readonly follower?: Follower;
  private readonly hasMoved: MemoryCell;
  private readonly hasFault: MemoryCell;
  private readonly restore: Code;
  private readonly reliability: ReliabilityTests;

  constructor(
    private readonly unit: KernelUnit,
    private readonly outbox: Outbox,
    private readonly deadlock: DeadlockMode,
    /** See `KernelOptions.forget`. */
    private readonly forget: Code,
  ) {
    const { memory, model, state, words } = unit;
    this.parent = memory.take(8 * words, 64);
    // One more counter, which nobody reads, serves the start states.
    this.firings = memory.take(8 * (model.rules.length + 1));
    [this.hasMoved, this.hasFault] = [unit.cell(), unit.cell()];
    this.restore = copyWords(state.address, this.parent, words);
    this.duties = responsesOf(model).length > 0 ? new DutyRecorder(unit) : undefined;
    const hasGoals = model.properties.some(({ kind }) => kind === "liveness");
    this.follower = hasGoals ? new Follower(unit, outbox.representative) : undefined;
    this.reliability = new ReliabilityTests(unit);
    const meetsAssumptions = compileAssumptions(unit);
    const blank = seq(zeroWords(this.parent, words), this.restore);
    this.fireRules = this.compileAll(
      "rules",
      this.reliability.forget,
      model.rules,
      this.compileFinish(meetsAssumptions, false),
    );
    this.fireStarts = this.compileAll(
      "starts",
      blank,
      model.starts,
      this.compileFinish(meetsAssumptions, true),
    );
  }

  /** What follows a rule's body, given the rule's position. */
  private compileFinish(meetsAssumptions: Code, isStart: boolean): WasmFunction {
    const { module, sorter, state, stop, words } = this.unit;
    const isNew = isStart ? i32(1) : wordsDiffer(state.address, this.parent, words);
    const noteMove = this.hasMoved.set(1);
    const send = seq(this.outbox.send.call(), this.follower?.noteSent ?? NOTHING);
    return module.declare("finish", ["i32"]).define((position) => {
      const complete = seq(
        wordAt(this.firings, position).increase(),
        this.deadlock === "stuck" ? noteMove : NOTHING,
        sorter.sortWithin(state, this.parent.offset - state.address.offset),
        this.ifRecording(position, meetsAssumptions),
        when(isNew, seq(noteMove, when(meetsAssumptions, send)), leave()),
      );
      const recover = seq(when(stop.eq(Stop.fault), this.hasFault.set(1)), stop.set(Stop.none));
      const forget = this.forget === NOTHING ? NOTHING : when(stop.isZero(), this.forget);
      return seq(forget, when(stop.isZero(), complete), when(stop, recover), this.restore);
    });
  }

  private ifRecording(position: Code, meetsAssumptions: Code): Code {
    if (!this.duties) return NOTHING;
    const { isOn, noteFiring } = this.duties;
    const send = when(meetsAssumptions, seq(this.outbox.send.call(), noteFiring.call(position)));
    return when(isOn, seq(send, this.restore, leave()));
  }

  private compileAll(
    name: string,
    prepare: Code,
    rules: readonly Rule[],
    finish: WasmFunction,
  ): WasmFunction {
    const { model, module } = this.unit;
    const positions = new Map(model.rules.map((rule, position) => [rule, position]));
    // Each firing copies the state. Only where that can take seconds does it draw on the fuel.
    const isCostly = instanceCount(rules) * this.unit.words > FREE_WORDS;
    const payFor = (context: Context, { span }: Rule): Code =>
      isCostly ? spendFuel(context, span, Math.ceil(this.unit.words / WORDS_PER_TURN)) : NOTHING;
    const fireRule = (context: Context, rule: Rule): Code => {
      const position = i32(positions.get(rule) ?? model.rules.length);
      const keepSubject = this.duties?.keepSubject(context, rule) ?? NOTHING;
      const isReliable = this.reliability.of(context, rule);
      const fire = seq(
        keepSubject,
        payFor(context, rule),
        runBody(context, rule),
        finish.call(position),
      );
      return this.follower?.admit(context, isReliable, fire) ?? seq(isReliable.drop(), fire);
    };
    const fireAll = eachEnabled(this.unit, rules, { codeOf, visit: fireRule });
    const mayRest = this.deadlock === "off" || rules === model.starts ? i32(1) : this.hasMoved;
    const outcome = select(
      this.hasFault,
      i32(Outcome.ruleFault),
      select(mayRest, i32(Outcome.none), i32(Outcome.deadlock)),
    );
    const reset = seq(this.hasMoved.set(0), this.hasFault.set(0));
    return module.declare(name, [], "i32").define(() => seq(prepare, reset, fireAll, outcome));
  }
}

const codeOf = ({ reliable, body }: Rule): Node[] => [
  ...(reliable ? [reliable] : []),
  ...body.statements,
];
