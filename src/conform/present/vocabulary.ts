// The names by which a saved trace knows the steps of a program on a protocol.

import { protocolVocabulary } from "../../protocol/replay/vocabulary.js";
import { parametersOf, type Vocabulary } from "../../trace/vocabulary.js";
import type { Driven } from "../drive/drive.js";
import type { Turn } from "../drive/turns.js";

/** A saved step of the software is known by its process and its instruction. */
export function drivenVocabulary(driven: Driven): Vocabulary {
  const { turns, model } = driven;
  const inner = protocolVocabulary(driven);
  const nameOf = (turn: Turn): string => (typeof turn === "number" ? `P${turn}` : turn);
  const own = [...turns].map(([{ binders }, turn]) => ({
    rule: nameOf(turn),
    parameters: parametersOf(binders),
  }));
  return {
    signatures: [...inner.signatures, ...own],
    label(firing) {
      const [label, turn] = [inner.label(firing), turns.get(firing.rule)];
      return turn === undefined ? label : { ...label, rule: nameOf(turn) };
    },
    checks: (failure) =>
      model.properties.some(({ name }) => name === failure.name)
        ? [failure.name]
        : inner.checks(failure),
    whyNot: (label, state) =>
      own.some(({ rule }) => rule === label.rule)
        ? "the program is at another instruction"
        : inner.whyNot(label, state),
  };
}
