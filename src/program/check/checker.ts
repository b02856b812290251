// Asks questions of one program under one memory model, with or without further fences.

import { confirmPath } from "../../check/confirm.js";
import type { Searched, Searcher } from "../../check/searcher.js";
import { Interpreter, type Firing } from "../../core/interpreter/interpreter.js";
import { stateType } from "../../core/places.js";
import { fieldReader } from "../../kernel/codec.js";
import { MODEL_TITLES } from "../../result/program.js";
import type { Limit } from "../../result/result.js";
import { reject, type Diagnostic } from "../../source/diagnostic.js";
import { Encoder } from "../lower/encoder.js";
import { STALE_BINDER } from "../lower/instructions.js";
import { lowerProgram, startBinder, type Lowered, type Question } from "../lower/lower.js";
import { OUTSIDE_TABLE } from "../lower/table-encoding.js";
import type { MemoryModel } from "../memory/memory-model.js";
import type { Program } from "../program.js";
import { executionOf, valuesMet, type Execution, type SearchMove } from "../run/execution.js";
import {
  badFinal,
  badStates,
  passesFilter,
  withFilter,
  type FinalState,
  type Specification,
} from "../specification.js";
import { noFinalState } from "../warnings.js";

export interface Answer {
  readonly search: Searched;
  /** A run to a bad state. */
  readonly execution?: Execution;
  /** Whether a complete search met a final state, if it asked about those. */
  readonly ends?: boolean;
  /** The limit that ended the search, if it found no execution and was not complete. */
  readonly limit?: Limit;
}

export class Checker {
  /** The bound on a store buffer, under a model that has them. */
  readonly buffer?: number;
  onWarning?: (warning: Diagnostic) => void;
  private readonly encoder: Encoder;

  constructor(
    readonly program: Program,
    readonly model: MemoryModel,
    readonly searcher: Searcher,
    buffer?: number,
  ) {
    const [unknown] = program.scOnly;
    if (unknown && !model.isSequential) {
      reject(
        unknown.span,
        `'${unknown.text}' has no meaning under ${MODEL_TITLES[model.name]}; it is supported with --model sc alone`,
      );
    }
    this.buffer = model.defaultBuffer && (buffer ?? model.defaultBuffer(program));
    this.encoder = new Encoder(program);
  }

  /** `program` is this checker's own, or that with fences put in. */
  async reach(specification: Specification, program = this.program): Promise<Answer> {
    const question = {
      seeksForbidden: true,
      badFinal: badFinal(program, specification),
    };
    const answer = await this.ask(
      { ...program, forbidden: badStates(program, specification) },
      question,
    );
    if (!answer.execution && !answer.limit && !answer.ends) this.warnOfNoEnd();
    return answer;
  }

  /** A complete search has met no final state. */
  warnOfNoEnd(): void {
    for (const warning of noFinalState(this.program)) this.onWarning?.(warning);
  }

  /** The values of the cells in each final state that passes the program's filter. */
  async finalStates(cells: readonly number[]): Promise<Answer & { states: FinalState[] }> {
    const { program, encoder } = this;
    const collects = withFilter(program, cells);
    const found = new Map<string, FinalState>();
    const collector = ({
      model,
      positions,
    }: Lowered): ((bytes: Uint8Array, start: number) => void) => {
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
    const answer = await this.ask(program, { seeksForbidden: false, collects }, collector);
    return { ...answer, states: [...found.values()] };
  }

  private async ask(
    program: Program,
    question: Question,
    collector?: (lowered: Lowered) => (bytes: Uint8Array, start: number) => void,
  ): Promise<Answer> {
    const { model, encoder, buffer = 0 } = this;
    const lowered = lowerProgram(program, { model, encoding: encoder.encoding, buffer }, question);
    const search = await this.searcher.search(lowered.model, collector?.(lowered));
    const { ending, kernel } = search;
    if (ending.kind === "limit") return { search, limit: ending.limit };
    if (ending.kind === "complete") {
      const { finalState, fullBuffer } = lowered.hits;
      if (search.hits[fullBuffer]) return { search, limit: "buffer" };
      return { search, ends: finalState !== undefined && search.hits[finalState] };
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
        search,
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
    return this.ask(program, question, collector);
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
