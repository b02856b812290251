// Asks questions of one program under one memory model, with or without further fences.

import { confirmPath } from "../../check/confirm.js";
import type { Searcher } from "../../check/searcher.js";
import { Interpreter, type Firing } from "../../core/interpreter/interpreter.js";
import { stateType } from "../../core/places.js";
import { fieldReader } from "../../kernel/codec.js";
import { MODEL_TITLES } from "../../result/program.js";
import { reject, type Diagnostic } from "../../source/diagnostic.js";
import { Encoder } from "../lower/encoder.js";
import { STALE_BINDER } from "../lower/instructions.js";
import { lowerProgram, startBinder, type Lowered, type Question } from "../lower/lower.js";
import { OUTSIDE_TABLE } from "../lower/table-encoding.js";
import type { MemoryModel } from "../memory/memory-model.js";
import type { Program } from "../program.js";
import { executionOf, valuesMet, type SearchMove } from "../run/execution.js";
import {
  badFinal,
  badStates,
  passesFilter,
  withFilter,
  type FinalState,
  type Specification,
} from "../specification.js";
import { noFinalState } from "../warnings.js";
import type { Answer, CheckSetting } from "./answer.js";
import { DirectChecker } from "./direct-checker.js";

/**
 * The kernel's search is breadth-first. When it passes so many states, a short direct search looks
 * for a failure that lies deep.
 */
const STATES_BEFORE_A_PROBE = 1_000_000;
const STATES_OF_A_PROBE = 100_000;

type Collector = (lowered: Lowered) => (bytes: Uint8Array, start: number) => void;

export class Checker implements CheckSetting {
  readonly buffer?: number;
  readonly isBounded: boolean;
  readonly symmetry?: "exact" | "off";
  onWarning?: (warning: Diagnostic) => void;
  private readonly encoder: Encoder;

  constructor(
    readonly program: Program,
    readonly model: MemoryModel,
    readonly searcher: Searcher,
    { buffer, symmetry }: Pick<CheckSetting, "buffer" | "symmetry"> = {},
  ) {
    const [unknown] = program.scOnly;
    if (unknown && !model.isSequential) {
      reject(
        unknown.span,
        `'${unknown.text}' has no meaning under ${MODEL_TITLES[model.name]}; it is supported with --model sc alone`,
      );
    }
    this.buffer = model.defaultBuffer && (buffer ?? model.defaultBuffer(program));
    this.isBounded = buffer !== undefined;
    this.symmetry = symmetry;
    this.encoder = new Encoder(program);
  }

  /** `program` is this checker's own, or that with fences put in. */
  async reach(specification: Specification, program = this.program): Promise<Answer> {
    const isDirect = specification.ending || this.symmetry === "exact";
    const direct = isDirect && (await new DirectChecker(program, this, specification).reach());
    return this.noted(direct || (await this.compiled(specification, program)));
  }

  /** Warns if a complete search has met no final state. */
  noted(answer: Answer): Answer {
    if (!answer.execution && !answer.limit && !answer.ends) {
      for (const warning of noFinalState(this.program)) this.onWarning?.(warning);
    }
    return answer;
  }

  /** Begins with the kernel's search, and turns to the direct one where that cannot be complete. */
  async compiled(specification: Specification, program: Program): Promise<Answer> {
    const direct = (): DirectChecker => new DirectChecker(program, this, specification);
    const asked = { ...program, forbidden: badStates(program, specification) };
    const question = { seeksForbidden: true, badFinal: badFinal(program, specification) };
    let probed: Answer | undefined;
    const isDecisive = once(() => {
      probed = direct().probe(STATES_OF_A_PROBE);
      return Boolean(probed?.execution) || (probed?.limit === "buffer" && !this.isBounded);
    });
    const mayStop = (states: number): boolean => states > STATES_BEFORE_A_PROBE && isDecisive();
    let answer = await this.ask(asked, question, { mayStop });
    // The answer must not depend on whether the kernel has had the time to report its progress.
    if (probed ? isDecisive() : mayStop(answer.counts.states)) {
      if (probed?.execution) return probed;
      const whole = await direct().reach();
      if (whole) return whole;
      answer = await this.ask(asked, question);
    }
    if (answer.execution) return answer;
    // Only the direct search can find a hang, and it has not been able to.
    const isCut = answer.limit && answer.limit !== "buffer";
    if (specification.ending) return isCut ? answer : { ...answer, limit: "property" };
    if (answer.limit === "buffer" && !this.isBounded) {
      return (await direct().beyondBound([], this.buffer ?? 0, answer)) ?? answer;
    }
    const smaller = answer.limit === "memory" ? direct() : undefined;
    return (smaller?.hasLikeThreads && (await smaller.reach())) || answer;
  }

  /** The values of the cells in each final state that passes the program's filter. */
  async finalStates(cells: readonly number[]): Promise<Answer & { states: FinalState[] }> {
    const { program, encoder } = this;
    const collects = withFilter(program, cells);
    const found = new Map<string, FinalState>();
    const collector: Collector = ({ model, positions }) => {
      const type = stateType(model);
      const [isFinished, ...readers] = [
        positions.finished,
        ...collects.map((cell) => positions.cells[cell]),
      ].map((at) => fieldReader(type, at));
      return (bytes, start) => {
        if (!isFinished(bytes, start)) return;
        const values = new Map(
          collects.map((cell, at) => [
            cell,
            encoder.encoding.valueOf(readers[at](bytes, start) as number),
          ]),
        );
        if (!passesFilter(program, values)) return;
        const shown = cells.map((cell) => [cell, values.get(cell) as bigint] as const);
        found.set(shown.join(), new Map(shown));
      };
    };
    for (let { buffer } = this; ;) {
      const answer = await this.ask(
        program,
        { seeksForbidden: false, collects },
        { collector, buffer },
      );
      const states = [...found.values()];
      if (answer.limit !== "buffer" || this.isBounded) return { ...answer, buffer, states };
      // The list is complete if longer buffers give no other final state.
      const others = new DirectChecker({ ...program, forbidden: [] }, this, { allowed: states });
      const beyond = await others.beyondBound([], buffer ?? 0, answer);
      if (!beyond?.execution) return { ...answer, buffer, ...beyond, states };
      buffer = beyond.buffer;
    }
  }

  private async ask(
    program: Program,
    question: Question,
    how: { collector?: Collector; buffer?: number; mayStop?: (states: number) => boolean } = {},
  ): Promise<Answer> {
    const { model, encoder } = this;
    const { collector, buffer = this.buffer ?? 0, mayStop } = how;
    const lowered = lowerProgram(program, { model, encoding: encoder.encoding, buffer }, question);
    const search = await this.searcher.search(lowered.model, collector?.(lowered), mayStop);
    const { ending, kernel, states, depth, firings } = search;
    const counts = { states, transitions: firings.reduce((sum, count) => sum + count, 0), depth };
    if (ending.kind === "limit") return { counts, limit: ending.limit };
    if (ending.kind === "complete") {
      const { finalState, fullBuffer } = lowered.hits;
      if (search.hits[fullBuffer]) return { counts, limit: "buffer" };
      return { counts, ends: finalState !== undefined && search.hits[finalState] };
    }
    if (ending.kind !== "violation" || !kernel) {
      throw new Error(`the search of a program ends in '${ending.kind}'`);
    }

    const interpreter = new Interpreter(lowered.model);
    const { run, violation, span } = confirmPath(interpreter, kernel, ending, (run) => {
      const violation = interpreter.violation(run[run.length - 1].state, "off");
      return violation?.span && { run, violation, span: violation.span };
    });
    if (violation.kind === "invariant") {
      const forbidden = violation.property && lowered.forbidden.get(violation.property);
      return {
        counts,
        execution: executionOf(
          program,
          model,
          this.startValues(run[0]),
          this.moves(lowered, run),
          forbidden,
        ),
      };
    }
    if (violation.kind !== "error") throw new Error(`a lowered program fails: ${violation.name}`);
    if (violation.name !== OUTSIDE_TABLE) reject(span, violation.name);
    const moves = this.moves(lowered, violation.firing ? [...run, violation.firing] : run);
    encoder.learn(valuesMet(program, model, this.startValues(run[0]), moves), span);
    return this.ask(program, question, how);
  }

  /** A cell whose start value is never used has not been given one, and may have any. */
  private startValues({ args }: Firing): bigint[] {
    const { encoding } = this.encoder;
    return this.program.cells.map(({ initial }, cell) => {
      const chosen = args[startBinder(cell)]?.cells[0];
      return initial ?? encoding.valueOf(chosen ?? encoding.typeOf(cell).low);
    });
  }

  private moves({ meanings }: Lowered, run: readonly Firing[]): SearchMove[] {
    return run.flatMap(({ rule, args }) => {
      const [meaning, code] = [meanings.get(rule), args[STALE_BINDER]?.cells[0]];
      return meaning
        ? [
            {
              ...meaning,
              value: code === undefined ? undefined : this.encoder.encoding.valueOf(code),
            },
          ]
        : [];
    });
  }
}

function once<T>(work: () => T): () => T {
  let done: [T] | undefined;
  return () => (done ??= [work()])[0];
}
