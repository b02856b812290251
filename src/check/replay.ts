// Replays a trace on a core model. A failure that is seen is always reported; but "fixed" is only
// said once every other reason for its absence has been ruled out.

import { placeOver } from "../core/interpreter/cells.js";
import { Interpreter, type Arguments } from "../core/interpreter/interpreter.js";
import type { Property } from "../core/model.js";
import type { Stops } from "../host/clock.js";
import { MAX_RUNS, type Replayed } from "../result/replay.js";
import type { Limit } from "../result/result.js";
import type { Recording, SavedStep, Scalar } from "../result/saved-trace.js";
import { unplaced, type Diagnostic } from "../source/diagnostic.js";
import type { Sources } from "../source/source.js";
import { coverFailure } from "../trace/failure.js";
import type { Digest } from "../trace/file.js";
import { PLAIN_NARRATOR, spellArguments } from "../trace/narrator.js";
import { onwardModel } from "../trace/onward.js";
import { Player, type Run } from "../trace/player.js";
import type { Stage } from "../trace/record.js";
import { lostCheck, lostFromStep, misfit } from "../trace/staleness.js";
import { agree, parametersOf, stableName } from "../trace/vocabulary.js";
import { checkSubject } from "./check.js";
import type { Limits } from "./limits.js";
import { untilStopped } from "./stops.js";
import type { Subject } from "./subject.js";

export interface ReplayJob {
  readonly recording: Recording;
  readonly sources: Sources;
  /** Replaces saved values. */
  readonly define: Readonly<Record<string, Scalar>>;
  /** For a failure that only a search can show. */
  readonly limits: Limits;
  /** When the command began, on the clock of `performance.now`. */
  readonly began: number;
  readonly stops: Stops;
  readonly digest: Digest;
  /** The replayer adds to these. */
  readonly warnings: Diagnostic[];
}

/** `doubt` is a reason, known to the caller, why a missing failure would prove nothing. */
export async function replaySubject(
  subject: Subject,
  job: ReplayJob,
  doubt?: string,
): Promise<Replayed> {
  job.warnings.push(...subject.warnings);
  const replayed = await new Replay(subject, job).run();
  return doubt && replayed.outcome !== "reproduced"
    ? { outcome: "stale", reason: doubt }
    : replayed;
}

class Replay {
  private readonly stage: Stage;
  private readonly player: Player;
  private readonly script: readonly SavedStep[];

  constructor(
    private readonly subject: Subject,
    private readonly job: ReplayJob,
  ) {
    const { start, steps } = job.recording;
    this.stage = { ...subject, vocabulary: subject.vocabulary(), digest: job.digest };
    this.player = new Player(this.stage);
    this.script = start ? [start, ...steps] : steps;
  }

  async run(): Promise<Replayed> {
    const { vocabulary, digest, model } = this.stage;
    const { failure } = this.job.recording;
    for (const [step, saved] of this.script.entries()) {
      const reason = lostFromStep(vocabulary, saved);
      if (reason) return { outcome: "stale", reason, step };
    }
    const replayed = await (failure.kind === "cover" ? this.seekCover() : this.play());
    if (replayed.outcome === "reproduced") return replayed;
    const reason = lostCheck(vocabulary, failure);
    if (reason) return { outcome: "stale", reason };
    const checks = vocabulary.checks(failure).map((text) => digest(text));
    if (failure.checks.some((hash) => !checks.includes(hash))) {
      const message = `"${failure.name}" has itself been edited since the trace was saved`;
      this.job.warnings.push(unplaced(message, model.span.source.name));
    }
    return replayed;
  }

  private async play(): Promise<Replayed> {
    const { recording } = this.job;
    const played = await untilStopped(this.job.stops, () => this.player.play(recording));
    if (played.kind === "reproduced") {
      return { outcome: "reproduced", failure: played.confirmed.failure };
    }
    const { kind, loop } = recording.failure;
    let stranded: Replayed | undefined;
    if (played.kind === "ended" && kind === "liveness") {
      const { runs } = played;
      stranded = await (loop === undefined ? this.seekGoals(runs) : this.seekLasso(runs, loop));
    }
    if (played.other && stranded?.outcome !== "reproduced") {
      return { outcome: "different", failure: played.other.failure };
    }
    if (played.kind === "ambiguous") {
      const reason = `by step ${played.step}, the trace can mean over ${MAX_RUNS} runs; give each rule a name of its own`;
      return { outcome: "undecided", limit: "states", reason };
    }
    return stranded ?? this.ending(played.runs[0]);
  }

  private ending(run: Run): Replayed {
    const trace = this.player.examiner.trace(run);
    const step = this.script.at(run.length);
    if (!step) return { outcome: "clean", trace };
    const state = run.at(-1)?.state ?? new Interpreter(this.stage.model).blank();
    const reason = `"${step.rule}" cannot be taken: ${this.stage.vocabulary.whyNot(step, state)}`;
    return { outcome: "blocked", step: run.length, reason, trace };
  }

  /** Gives nothing if the goal can be reached from the end of every run, blocked or not. */
  private async seekGoals(runs: readonly Run[]): Promise<Replayed | undefined> {
    const { model, narrator } = this.stage;
    const { name, arguments: values = {} } = this.job.recording.failure;
    const goals = model.properties.filter(
      (each) => each.kind === "liveness" && stableName(each) === name,
    );
    const misfits = goals.map(({ binders }) => misfit(parametersOf(binders), values));
    if (goals.length > 0 && !misfits.includes(undefined)) {
      return { outcome: "stale", reason: `"${name}" ${misfits[0]}` };
    }
    const interpreter = new Interpreter(model);
    for (const run of runs.filter(({ length }) => length > 0)) {
      const { state } = run[run.length - 1];
      for (const goal of goals) {
        for (const { args, holds } of this.player.instancesOf(goal, state)) {
          if (holds || !agree(spellArguments(args, narrator.value), values)) continue;
          const onward = onwardModel(model, placeOver(interpreter.type, state), goal, args);
          const result = await this.search({
            ...this.subject,
            model: onward,
            deadlock: "off",
            narrator: PLAIN_NARRATOR,
            optionalCovers: new Set(model.marks.map((mark) => mark.name)),
          });
          if (result.verdict === "incomplete") return undecided(result.limit);
          const { examiner } = this.player;
          if (!result.confirmed) {
            const { span } = goal;
            const stranded = { kind: "liveness", name: goal.name, span, args } as const;
            return { outcome: "reproduced", failure: examiner.describe(stranded, run).failure };
          }
          if (result.confirmed.failure.kind === "invariant") continue;
          const further = result.confirmed.run
            .slice(1)
            .filter(({ fault }) => !fault)
            .map((firing) => ({ ...firing, rule: model.rules[onward.rules.indexOf(firing.rule)] }));
          const whole = [...run, ...further];
          const { failure } = examiner.after(whole, "off") ?? result.confirmed;
          return { outcome: "different", failure };
        }
      }
    }
    return undefined;
  }

  /**
   * After an edit, the loop may close only after more turns, or need more steps to be fair. So if
   * it does not starve as saved, only the whole search can say that the starvation is gone.
   */
  private async seekLasso(runs: readonly Run[], loop: number): Promise<Replayed | undefined> {
    const { name, arguments: values = {} } = this.job.recording.failure;
    const isMeant = (property: Property, args: Arguments): boolean =>
      property.name === name && agree(spellArguments(args, this.stage.narrator.value), values);
    for (const run of runs.filter(({ length }) => length === this.script.length)) {
      const starved = this.player.examiner.starved({ run, loop }, isMeant);
      if (starved) return { outcome: "reproduced", failure: starved.failure };
    }
    const result = await this.search(this.subject);
    if (result.verdict === "incomplete") return undecided(result.limit);
    if (result.verdict === "pass" || result.failure.kind === "cover") return undefined;
    const { failure } = result;
    return { outcome: failure.name === name ? "reproduced" : "different", failure };
  }

  /** A cover that is missed has no run, so only the whole search can tell. */
  private async seekCover(): Promise<Replayed> {
    const { subject } = this;
    const { name } = this.job.recording.failure;
    const covers = [
      ...subject.model.properties.filter((it) => it.kind === "cover" && stableName(it) === name),
      ...subject.model.marks.filter((it) => it.name === name),
    ].filter((it) => !subject.optionalCovers?.has(it.name));
    if (covers.length === 0) return { outcome: "stale", reason: `there is no cover "${name}"` };
    const result = await this.search(subject);
    const found = result.properties.filter(
      (each) => each.kind === "cover" && each.name === covers[0].name,
    );
    if (found.some(({ holds }) => holds === false)) {
      const missed = { ...result, verdict: "fail", failure: coverFailure(covers[0]) } as const;
      const shown = subject.present?.(missed) as typeof missed | undefined;
      return { outcome: "reproduced", failure: (shown ?? missed).failure };
    }
    if (found.every(({ holds }) => holds)) return { outcome: "clean", trace: { steps: [] } };
    if (result.verdict === "fail") return { outcome: "different", failure: result.failure };
    return undecided(result.verdict === "incomplete" ? result.limit : "property");
  }

  private search(subject: Subject): ReturnType<typeof checkSubject> {
    return checkSubject(subject, this.job.limits, this.job.warnings, this.job.began);
  }
}

const undecided = (limit: Limit): Replayed => ({
  outcome: "undecided",
  limit,
  reason: `this failure takes a search to tell, and that was cut short (${limit})`,
});
