// Tells of a program's run on a protocol: the instructions among the protocol's steps.

import { elementPlace, fieldPlace, type Place } from "../../core/interpreter/cells.js";
import type { Firing } from "../../core/interpreter/interpreter.js";
import { describeValue } from "../../core/types.js";
import { labelOf, namedCells } from "../../program/program.js";
import { stateLine, type FinalState } from "../../program/specification.js";
import { showValue } from "../../program/terms.js";
import type { Change, Failure, Step } from "../../result/result.js";
import { reject } from "../../source/diagnostic.js";
import { locate } from "../../source/source.js";
import type { Cause, Narrator } from "../../trace/narrator.js";
import { protocolNarrator } from "../../protocol/present/narrator.js";
import { ordinal, Snapshot } from "../../protocol/present/snapshot.js";
import type { Stop } from "../drive/automaton.js";
import type { Driven } from "../drive/drive.js";
import { FINAL, TRAP } from "../drive/properties.js";
import { STRAY_VALUE } from "../drive/table-driver.js";
import { finalStateOf, type Workload } from "../drive/workload.js";

const WARMED = "the program starts";
const STUCK = "from here on, some access of the program is never taken or never finished";

export class DrivenNarrator implements Narrator {
  private readonly inner: Narrator;
  readonly value: Narrator["value"];

  constructor(
    private readonly driven: Driven,
    private readonly workload: Workload,
  ) {
    this.inner = protocolNarrator(driven, { showsLatest: false });
    this.value = this.inner.value;
  }

  /** By process. */
  stopsIn(state: Place): Stop[] {
    const { chip, driver } = this.driven;
    const cores = new Snapshot(chip, state).valueOf(driver.variables[0]);
    return this.workload.program.processes.map(
      (_, core) => driver.stops[ordinal(fieldPlace(elementPlace(cores, core), 0))].stop,
    );
  }

  finalStateIn(state: Place): FinalState {
    return finalStateOf(this.stopsIn(state));
  }

  /** The final values that have been asked for, as herd7 writes them. */
  outcomeIn(state: Place): string {
    const { program } = this.workload;
    const values = this.finalStateIn(state);
    const shown = namedCells(program.cells).filter((cell) => values.has(cell));
    return stateLine(program, shown, (cell) => values.get(cell) as bigint);
  }

  private nameOf(process: number): string {
    return this.workload.program.processes[process].name;
  }

  private textOf({ edge, request, kind, phase }: Stop): string {
    if (edge) return labelOf(edge);
    const variable = this.workload.program.cells[request?.variable ?? -1];
    const access = variable ? `${kind === "Load" ? "load" : "update"} of ${variable.name}` : kind;
    return `the ${phase ?? "final"} ${access}`;
  }

  private subjectOf(process: number, stop: Stop): string {
    return `${this.nameOf(process)}: ${this.textOf(stop)}`;
  }

  /** The instruction whose access this step issues, if it issues one. */
  issuedIn({ rule, args }: Firing, before: Place): string | undefined {
    if (this.driven.origins.get(rule)?.event.kind !== "access") return undefined;
    const core = ordinal(args.self);
    const stop = this.stopsIn(before)[core];
    return stop && this.subjectOf(core, stop);
  }

  step(firing: Firing, before: Place, after: Place): Step {
    const { origins, turns, chip } = this.driven;
    const [origin, turn] = [origins.get(firing.rule), turns.get(firing.rule)];
    if (turn !== undefined) return this.ownStep(firing, before);
    const told = this.inner.step(firing, before, after);
    const step = { ...told, file: locate(firing.rule.span).file };
    if (!origin) {
      return { ...step, arguments: {}, changes: [...this.opening(firing), ...told.changes] };
    }
    const stops = this.stopsIn(before);
    const ends = firing.output
      .split("\n")
      .slice(0, -1)
      .map((line) => {
        const [name, column] = line.split(" ");
        const core = stops.findIndex((_, at) => describeValue(chip.cache.id, at) === name);
        const end = this.endOf(stops[core], Number(column), this.stopsIn(after)[core]);
        return this.subjectOf(core, stops[core]) + end;
      });
    const issued = this.issuedIn(firing, before);
    return {
      ...step,
      rule: issued ? `${issued} | ${step.rule}` : step.rule,
      ...(ends.length > 0 && { output: ends.join("\n") }),
    };
  }

  private endOf(stop: Stop, column: number, next: Stop): string {
    const { replies, moves, edge, kind } = stop;
    const { values, program } = this.workload;
    const move = replies ? replies.get(values[column]) : moves[0];
    const isOver = !edge || move?.edge;
    if (!replies) return isOver ? " is done" : ` has done its ${kind}`;
    const found = column < values.length ? showValue(program.cells, values[column]) : "none";
    if (!edge && next === stop) return ` hits on ${found}, which may be old, and is tried again`;
    return ` reads ${found}${isOver || !move ? "" : ", and is tried again"}`;
  }

  private opening({ args }: Firing): Change[] {
    const { program, starts } = this.workload;
    const { cells, stops } = starts[ordinal(args.start)];
    return namedCells(program.cells).flatMap((cell) => {
      const { name, owner } = program.cells[cell];
      if (owner !== undefined && !stops[owner].values.has(cell)) return [];
      const path = owner === undefined ? name : `${this.nameOf(owner)}.${name}`;
      const to = showValue(program.cells, cells.get(cell) as bigint);
      return [{ path: `first ${path}`, from: "none", to }];
    });
  }

  private ownStep({ rule, args }: Firing, before: Place): Step {
    const turn = this.driven.turns.get(rule);
    const [stops, plain] = [this.stopsIn(before), { arguments: {}, changes: [] }];
    if (typeof turn !== "number") {
      const { line, file } = locate(rule.span);
      const text =
        stops[0].phase === "warming" ? WARMED : "all processes wait for each other at their end";
      return { ...plain, line, file, rule: text };
    }
    const { to, edge } = stops[turn].moves[ordinal(args.choice)];
    const { span } = edge ?? to.edge ?? rule;
    if (to.phase === "warming") {
      const text = to.request ? `turns to ${this.textOf(to)}` : "is ready to start";
      const { line, file } = locate(span);
      return { ...plain, line, file, rule: `${this.nameOf(turn)}: ${text}` };
    }
    const text = edge ? labelOf(edge) : `turns to ${this.textOf(to)}`;
    return { ...plain, rule: `${this.nameOf(turn)}: ${text}`, line: locate(span).line };
  }

  failure(failure: Failure, state: Place, cause: Cause): Failure {
    const stops = this.stopsIn(state);
    const trapped = stops.find(({ trap }) => trap);
    if (failure.name === TRAP && trapped?.edge) reject(trapped.edge.span, trapped.trap as string);
    if (failure.kind === "invariant" && failure.name === FINAL) {
      return { ...failure, message: this.outcomeIn(state) };
    }
    if (failure.name === STRAY_VALUE) return { ...failure, location: undefined };
    const worded = this.inner.failure(failure, state, cause);
    if (worded.kind !== "liveness") return worded;
    const pending = stops.flatMap((stop, process) =>
      stop.request || stop.edge ? [`${this.nameOf(process)} is at ${this.textOf(stop)}`] : [],
    );
    return { ...worded, message: STUCK, outstanding: [...pending, ...(worded.outstanding ?? [])] };
  }
}
