import { placeOver, type Cells } from "../core/interpreter/cells.js";
import { formatValue } from "../core/interpreter/format.js";
import { Interpreter, type Firing } from "../core/interpreter/interpreter.js";
import type { DeadlockMode, Model } from "../core/model.js";
import type { Change } from "../result/result.js";
import type { Recording, SavedStep } from "../result/saved-trace.js";
import type { Confirmed } from "./failure.js";
import type { Digest } from "./file.js";
import type { Narrator } from "./narrator.js";
import { stableName, type FailureName, type Vocabulary } from "./vocabulary.js";

/** A core model, with all that is needed to save its runs and to play them again. */
export interface Stage {
  readonly model: Model;
  readonly deadlock: DeadlockMode;
  readonly narrator: Narrator;
  readonly vocabulary: Vocabulary;
  readonly digest: Digest;
}

export const nameOfFailure = ({ failure: { kind, name }, property }: Confirmed): FailureName => ({
  kind,
  name: property?.kind === kind ? stableName(property) : name,
});

function spell(change: Change): string {
  if ("added" in change) return `${change.path} + ${change.added}`;
  if ("removed" in change) return `${change.path} - ${change.removed}`;
  return `${change.path}: ${change.from} -> ${change.to}`;
}

export class Recorder {
  readonly interpreter: Interpreter;

  constructor(private readonly stage: Stage) {
    this.interpreter = new Interpreter(stage.model);
  }

  hash(state: Cells): string {
    return this.stage.digest(formatValue(placeOver(this.interpreter.type, state)));
  }

  changes(firing: Firing, before: Cells = this.interpreter.blank()): string[] {
    const [from, to] = [before, firing.state].map((each) => placeOver(this.interpreter.type, each));
    return this.stage.narrator.step(firing, from, to).changes.map(spell);
  }

  record(confirmed: Confirmed): Pick<Recording, "failure" | "start" | "steps"> {
    const { vocabulary, digest } = this.stage;
    const { failure, run } = confirmed;
    const [start, ...steps] = run.map((firing, at): SavedStep => ({
      ...vocabulary.label(firing),
      changes: this.changes(firing, run[at - 1]?.state),
      state: this.hash(firing.state),
    }));
    const name = nameOfFailure(confirmed);
    const checks = vocabulary.checks(name).map((text) => digest(text));
    const { message, arguments: values } = failure;
    const { loop } = failure.trace;
    return { failure: { ...name, message, arguments: values, checks, loop }, start, steps };
  }
}
