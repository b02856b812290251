// The names by which a saved trace knows steps and checks.

import { plainVocabulary } from "../../trace/plain-vocabulary.js";
import type { Vocabulary } from "../../trace/vocabulary.js";
import type { Lowered } from "../lower/model.js";
import { STANDARD } from "../system/system.js";

export function sliccVocabulary({ model, system }: Lowered): Vocabulary {
  const plain = plainVocabulary(model);
  return {
    ...plain,
    checks(failure) {
      const standard = STANDARD.find((name) => name === failure.name);
      if (!standard) return plain.checks(failure);
      return system.checks(standard) ? [standard] : [];
    },
    whyNot: () => "its message, timer or block is not there, or the port would only wait",
  };
}
