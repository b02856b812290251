// Judges the `response` properties, after a complete search.

import type { Limit } from "../../../result/result.js";
import type { LassoEnding } from "../../ending.js";
import type { Control } from "../../store/control.js";
import type { Shard } from "../../store/shard.js";
import type { Plan } from "../../system/plan.js";
import { BYTES_PER_STATE, FairComponents } from "./components.js";
import { findLasso } from "./lasso.js";
import { Survey } from "./survey.js";

export interface Judgement {
  readonly ending: LassoEnding | { kind: "complete" } | { kind: "limit"; limit: Limit };
  /** For each instance that was judged, whether it holds. */
  readonly hold: boolean[];
}

export interface SearchedGraph {
  readonly plan: Plan;
  readonly shards: readonly Shard[];
  readonly control: Control;
  readonly transitions: number;
  /** Lets signals and timers through now and then, and says whether one has ended the search. */
  breathe(): Promise<Limit | undefined>;
}

const BYTES_PER_EDGE = 8;
const MAX_NUMBERED = 2 ** 31 - 1;

export async function judgeResponses(searched: SearchedGraph): Promise<Judgement> {
  const { plan, shards, control, transitions, breathe } = searched;
  const { responseCount } = plan.image.map;
  const hold: boolean[] = [];
  const cut = (limit: Limit): Judgement => ({ ending: { kind: "limit", limit }, hold });
  const flagBytes = control.states * 2 * responseCount;
  const bytes = flagBytes + control.states * (4 + BYTES_PER_STATE) + transitions * BYTES_PER_EDGE;
  const fits = Math.max(flagBytes, transitions) <= MAX_NUMBERED;
  if (!fits || !control.charge(Math.ceil(bytes / 1024))) return cut("memory");

  const survey = new Survey(plan, shards, control, transitions);
  for (const _ of survey.fill()) {
    const limit = await breathe();
    if (limit) return cut(limit);
  }
  if (control.limitReached) return cut(control.limitReached);

  const { graph } = survey;
  const components = new FairComponents(graph);
  for (let response = 0; response < responseCount; response++) {
    const lasso = findLasso(graph, components, survey.response(response));
    hold.push(!lasso);
    if (lasso) {
      const states = [lasso.start, ...lasso.edges.map((edge) => graph.targets[edge])];
      const path = states.map((state) => survey.packed(state));
      const duties = lasso.edges.map((edge) => survey.dutyOf(edge));
      return { ending: { kind: "lasso", response, path, duties, loop: lasso.loop }, hold };
    }
    const limit = await breathe();
    if (limit) return cut(limit);
  }
  return { ending: { kind: "complete" }, hold };
}
