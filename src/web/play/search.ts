// "Search from here": the real search, on a model that starts where a run ends.

import { checkSubject } from "../../check/check.js";
import type { Limits } from "../../check/limits.js";
import type { Subject } from "../../check/subject.js";
import { not } from "../../core/expressions.js";
import { placeOver } from "../../core/interpreter/cells.js";
import type { Firing } from "../../core/interpreter/interpreter.js";
import type { Model, Property } from "../../core/model.js";
import { check } from "../../core/statements.js";
import { modelCode, walkThroughCalls } from "../../core/walk.js";
import type { CheckedResult } from "../../result/result.js";
import type { Confirmed } from "../../trace/failure.js";
import { startAt } from "../../trace/onward.js";
import type { Game } from "./game.js";

export interface Searched {
  readonly result: CheckedResult;
  /** Its run begins with the steps that led here. */
  readonly confirmed?: Confirmed;
}

/** No name in a model can have a double quote. */
export const SOUGHT = 'the "sought" cover';

/** With a cover, the failure `SOUGHT` means that it was reached, and the game's model is used up. */
export async function searchFrom(
  game: Game,
  run: readonly Firing[],
  limits: Limits,
  cover?: string,
): Promise<Searched> {
  const { subject, interpreter, examiner } = game;
  const here = placeOver(interpreter.type, run[run.length - 1].state);
  const model = { ...subject.model, starts: [startAt(subject.model, here)] };
  const onward: Subject = {
    ...subject,
    ...(cover === undefined
      ? { model }
      : { model: seeking({ ...subject, model }, cover), deadlock: "off" }),
    // A cover that only an earlier state leads to is no failure.
    optionalCovers: new Set([...model.properties, ...model.marks].map(({ name }) => name)),
  };
  const { confirmed, ...checked } = await checkSubject(onward, limits, [], performance.now());
  const result =
    subject.present?.(checked as CheckedResult, confirmed) ?? (checked as CheckedResult);
  if (!confirmed || result.verdict !== "fail") return { result };
  const whole = [...run, ...confirmed.run.slice(1)];
  const { loop } = confirmed.failure.trace;
  const trace = {
    ...examiner.trace(whole),
    loop: loop === undefined ? loop : loop + run.length - 1,
  };
  const failure = { ...confirmed.failure, trace };
  return { result: { ...result, failure }, confirmed: { ...confirmed, failure, run: whole } };
}

/**
 * Makes it a failure to reach the cover, and drops the other properties. Optional covers stay, as they
 * tell whether a bound has cut the search. Statements are changed in place, since the narrator and the
 * survey of loops know the rules and loops by their identity.
 */
function seeking({ model, optionalCovers }: Subject, cover: string): Model {
  walkThroughCalls(modelCode(model), (node) => {
    if (node.kind !== "cover" || node.mark.name !== cover) return;
    Object.assign(node, check(node.span, not(node.span, node.condition), "assertion", SOUGHT));
  });
  const properties = model.properties.flatMap((each): Property[] => {
    if (each.kind === "assumption") return [each];
    if (each.kind !== "cover") return [];
    if (each.name !== cover) return optionalCovers?.has(each.name) ? [each] : [];
    return [
      { ...each, kind: "invariant", name: SOUGHT, condition: not(each.span, each.condition) },
    ];
  });
  return { ...model, properties };
}
