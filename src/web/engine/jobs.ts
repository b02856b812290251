// What the buttons do. Each is the command of that name, as the command line runs it.

import { orInvalid } from "../../check/invalid.js";
import type { Limits } from "../../check/limits.js";
import { fence } from "../../commands/fence.js";
import { loadModel } from "../../commands/inputs/models.js";
import { isSlicc } from "../../commands/inputs/slicc.js";
import { sliccSubject } from "../../commands/languages/slicc.js";
import { reach } from "../../commands/reach.js";
import { simulate } from "../../commands/simulate.js";
import { verify } from "../../commands/verify.js";
import { describeFailure, limitOf } from "../../report/verify.js";
import type { Recording } from "../../result/saved-trace.js";
import { counted } from "../../source/diagnostic.js";
import type { FoundRun, Job, Outcome, Setup, StepKey } from "../messages.js";
import type { Choices } from "../workspace.js";
import type { Source } from "../../source/source.js";
import { Game } from "../play/game.js";
import { playableOf } from "../play/languages.js";
import { searchFrom, SOUGHT } from "../play/search.js";
import { fenceOutcome, modelOutcome, reachOutcome, refusalOutcome } from "../view/reports.js";

export async function work(setup: Setup, job: Job, limits: Limits): Promise<Outcome> {
  const { path, choices } = setup;
  switch (job.kind) {
    case "verify":
    case "simulate": {
      const options = { ...choices, ...limits, seed: job.seed, detail: true, record: true };
      const result = await (job.kind === "verify" ? verify : simulate)(path, options);
      if (result.verdict === "invalid") return refusalOutcome(result);
      const outcome = modelOutcome(result);
      return { ...outcome, run: result.recording && runOf(result.recording, outcome.summary) };
    }
    case "search": {
      const outcome = await orInvalid(() => search(setup, job, limits));
      return "errors" in outcome ? refusalOutcome(outcome) : outcome;
    }
    case "reach": {
      const report = await reach(path, { model: choices.model, ...limits });
      return report.verdict === "invalid" ? refusalOutcome(report) : reachOutcome(report);
    }
    case "fence": {
      const options = {
        model: choices.model,
        solution: job.solution,
        explain: true,
        write: job.write,
      };
      const report = await fence(path, { ...options, ...limits });
      return report.verdict === "invalid" ? refusalOutcome(report) : fenceOutcome(report);
    }
  }
}

/** A cover that is missed has no run. */
export function runOf(
  { start, steps, failure }: Pick<Recording, "start" | "steps" | "failure">,
  summary: string,
): FoundRun | undefined {
  const keys = [...(start ? [start] : []), ...steps].map(({ changes: _, ...key }) => key);
  const finding = failure.kind === "liveness" ? { failure, summary } : undefined;
  return start && { steps: keys, finding };
}

/** The SLICC model that is played fails at a bound of its buffers, where a search must go on. */
const gameOf = (source: Source, choices: Choices): Game =>
  new Game(isSlicc(source) ? sliccSubject(source, choices) : playableOf(source, choices).subject);

/** The search broke off its last step at a cover statement. This takes that step to its end. */
function completed(game: Game, steps: readonly StepKey[], cover?: string): StepKey[] {
  const { run } = game.play(steps);
  const last = game.keyOf(run[run.length - 1]);
  if (last.state === steps[steps.length - 1].state) return [...steps];
  const passing = [...game.turnsAfter(run.at(-2))].find(
    (turn) =>
      game.keyOf(turn).rule === last.rule && [...turn.marks].some(({ name }) => name === cover),
  );
  return steps.with(-1, passing ? game.keyOf(passing) : last);
}

async function search(
  { path, choices }: Setup,
  { steps, cover }: Job & { kind: "search" },
  limits: Limits,
): Promise<Outcome> {
  const source = loadModel(path);
  const game = gameOf(source, choices);
  const { run } = game.play(steps);
  if (run.length < steps.length || run[run.length - 1].fault) {
    return { verdict: "invalid", summary: "No step can follow one that fails. Go back first." };
  }
  const { result, confirmed } = await searchFrom(game, run, limits, cover);
  const searched = `${counted(result.states, "state")} from step ${run.length - 1} on`;
  if (result.verdict === "incomplete") {
    return { verdict: "incomplete", summary: `No verdict after ${searched}: ${limitOf(result)}.` };
  }
  if (!confirmed) {
    const what = cover === undefined ? "No failure" : `No run to "${cover}"`;
    const skipped = result.skipped.length > 0 ? ` Not checked: ${result.skipped.join(", ")}.` : "";
    const rest = cover === undefined ? " Only Verify tries every start and checks the covers." : "";
    return { verdict: "none", summary: `${what} in all ${searched}.${skipped}${rest}` };
  }
  const { failure } = confirmed;
  if (failure.name === SOUGHT) {
    const more = counted(confirmed.run.length - run.length, "more step");
    const found = {
      steps: completed(
        gameOf(source, choices),
        confirmed.run.map((each) => game.keyOf(each)),
        cover,
      ),
    };
    return { verdict: "found", summary: `"${cover}" is reached in ${more}.`, run: found };
  }
  const summary = describeFailure(failure);
  return { verdict: "fail", summary, run: runOf(game.recorder.record(confirmed), summary) };
}
