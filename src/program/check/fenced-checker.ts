// Asks one question of a program with many sets of fences: by the direct search if that can answer.

import { withFences, type Fence } from "../fences.js";
import type { Specification } from "../specification.js";
import type { Answer } from "./answer.js";
import type { Checker } from "./checker.js";
import { DirectChecker } from "./direct-checker.js";

export class FencedChecker {
  private direct?: DirectChecker;

  constructor(
    private readonly checker: Checker,
    private readonly specification: Specification,
  ) {
    this.direct = new DirectChecker(checker.program, checker, specification);
  }

  async reach(fences: readonly Fence[]): Promise<Answer> {
    const { checker, specification } = this;
    const answer = await this.direct?.reach(fences);
    // The kernel packs its states more tightly, but cannot look for hangs.
    if (answer && (answer.limit !== "memory" || specification.ending)) return checker.noted(answer);
    // Later sets of fences will give searches of much the same size as this one.
    this.direct = undefined;
    return checker.noted(
      await checker.compiled(specification, withFences(checker.program, fences)),
    );
  }
}
