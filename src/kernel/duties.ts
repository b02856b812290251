// Tells the search for fair cycles which duty each firing does. In any other search this is off.

import { fairnessOf, subjectOf } from "../core/fairness.js";
import type { Firing } from "../core/interpreter/interpreter.js";
import type { Binder, Model, Rule } from "../core/model.js";
import type { Type } from "../core/types.js";
import type { Context } from "./code/context.js";
import { place } from "./code/expressions.js";
import { pack } from "./codec.js";
import type { DutyMap } from "./interface.js";
import { bitsOf, wordsFor } from "./layout.js";
import { PackedPlace } from "./place.js";
import type { KernelUnit } from "./unit.js";
import { NOTHING, type Code } from "./wasm/code.js";
import { seq, sequence, when } from "./wasm/control.js";
import type { Address, MemoryCell } from "./wasm/memory.js";
import type { WasmFunction } from "./wasm/module.js";
import { zeroWords } from "./wasm/words.js";

export interface SubjectPart {
  readonly type: Type;
  readonly firstWord: number;
}

/** Each part of a subject starts on a word of its own. */
export function layOutSubject(subject: readonly Binder[]): { parts: SubjectPart[]; words: number } {
  let words = 0;
  const parts = subject.map((binder) => {
    const { type } = subjectOf(binder);
    const firstWord = words;
    words += Math.max(1, wordsFor(bitsOf(type)));
    return { type, firstWord };
  });
  return { parts, words };
}

export class DutyRecorder {
  readonly isOn: MemoryCell;
  /** Is called with a rule's position, just after its successor has been sent. */
  readonly noteFiring: WasmFunction;
  private readonly subject: Address;
  private readonly words: number;

  constructor(private readonly unit: KernelUnit) {
    const sizes = unit.model.rules.map(({ duty }) => layOutSubject(duty?.subject ?? []).words);
    this.words = sizes.reduce((most, size) => Math.max(most, size), 1);
    this.subject = unit.memory.take(8 * this.words);
    this.isOn = unit.cell();
    this.noteFiring = unit.module.declare("noteFiring", ["i32"]);
  }

  /** Runs ahead of the rule's body, which may take its message away. */
  keepSubject(context: Context, { duty }: Rule): Code {
    if (!duty) return NOTHING;
    const copies = layOutSubject(duty.subject).parts.map(({ type, firstWord }, at) =>
      place(context, subjectOf(duty.subject[at]), (value) =>
        new PackedPlace(type, this.subject.plus(8 * firstWord)).copyFrom(value),
      ),
    );
    return when(this.isOn, seq(zeroWords(this.subject, this.words), sequence(copies)));
  }

  get map(): DutyMap {
    const { model } = this.unit;
    return {
      isOn: this.isOn.address.offset,
      subject: this.subject.offset,
      subjectBytes: 8 * this.words,
      fairnessByRule: model.rules.map(fairnessNumbering(model)),
      isStrong: fairnessOf(model).map(({ strength }) => strength === "strong"),
    };
  }
}

function fairnessNumbering(model: Model): (rule: Rule) => number {
  const numbers = new Map(fairnessOf(model).map((fairness, at) => [fairness, at]));
  return ({ duty }) => (duty ? (numbers.get(duty.fairness) as number) : -1);
}

/** A duty as the kernel reports it. */
export const dutyName = (fairness: number, subject: Int32Array): string =>
  `${fairness}:${subject.join()}`;

/** Gives the kernel's name for the duty that one of the interpreter's firings does, or "". */
export function dutyNaming(model: Model, map: DutyMap): (firing: Firing) => string {
  const numberOf = fairnessNumbering(model);
  return ({ rule, subject = [] }) => {
    if (!rule.duty) return "";
    const words = new BigUint64Array(map.subjectBytes / 8);
    layOutSubject(rule.duty.subject).parts.forEach(({ type, firstWord }, at) =>
      pack(type, subject[at], words.subarray(firstWord)),
    );
    return dutyName(numberOf(rule), new Int32Array(words.buffer));
  };
}
