// Judges the `response` properties, after a complete search. Instances that renamings turn into one
// another are judged together.

import type { Permuter } from "../../../kernel/permuter.js";
import type { Limit } from "../../../result/result.js";
import type { LassoEnding } from "../../ending.js";
import { Account } from "../../store/control.js";
import type { Crew } from "../../system/crew.js";
import { BYTES_PER_NODE, FairComponents } from "./components.js";
import { orbitOf } from "./graph.js";
import { findLasso, type Lasso } from "./lasso.js";
import { Survey } from "./survey.js";
import { ThreadedGraph } from "./threaded.js";

export interface Judgement {
  readonly ending: LassoEnding | { kind: "complete" } | { kind: "limit"; limit: Limit };
  /** For each instance that was judged, whether it holds. */
  readonly hold: boolean[];
}

export interface SearchedGraph {
  readonly crew: Crew;
  readonly permuter: Permuter;
  readonly transitions: number;
  /** Lets signals and timers through now and then, and says whether one has ended the search. */
  breathe(): Promise<Limit | undefined>;
}

/** The search for a lasso numbers five words for each of two visits to a node. */
const MAX_NODES = 2 ** 32 / 10;

export async function judgeResponses(searched: SearchedGraph): Promise<Judgement> {
  const { crew, permuter, transitions, breathe } = searched;
  const { kernel, control } = crew.main;
  const [hold, account] = [new Array<boolean>(), new Account(control)];
  const cut = (limit: Limit): Judgement => ({ ending: { kind: "limit", limit }, hold });
  const bytes = Survey.bytesFor(crew, permuter, transitions);
  if (bytes === Infinity || !account.add(bytes)) return cut("memory");
  const survey = new Survey(crew, permuter, transitions);
  const graph = await survey.build();

  const orbits = new Orbits(survey, control.states, kernel.map.responseCount);
  let components = new FairComponents(0);
  for (let instance = 0; instance < kernel.map.responseCount; instance++) {
    if (instance in hold) continue;
    const limit = (await breathe()) ?? control.limitReached;
    if (limit) return cut(limit);
    const instances = orbits.of(instance);
    if (!orbits.isKnownBarren(instance)) {
      const threaded = new ThreadedGraph(graph, instances, survey);
      if (threaded.size > components.capacity) {
        const more = BYTES_PER_NODE * (threaded.size - components.capacity);
        if (threaded.size > MAX_NODES || !account.add(more)) return cut("memory");
        components = new FairComponents(threaded.size);
      }
      const fair = components.unansweredIn(threaded);
      const isBarren = !fair.some(Boolean);
      if (isBarren) orbits.barren.push(instances);
      const lasso = isBarren ? undefined : findLasso(threaded, fair);
      if (lasso) {
        hold[lasso.instance] = false;
        return { ending: endingOf(lasso, threaded, survey), hold };
      }
    }
    for (const each of instances) hold[each] = true;
  }
  return { ending: { kind: "complete" }, hold };
}

function endingOf(lasso: Lasso, threaded: ThreadedGraph, survey: Survey): LassoEnding {
  const { instance, steps, loop } = lasso;
  const { labels } = survey;
  const path = steps.map(({ node, frame }) =>
    labels.state(frame, survey.packed(threaded.stateOf(node))),
  );
  const duties = steps.slice(1).map(({ duty }) => labels.nameOf(duty));
  return { kind: "lasso", response: instance, path, duties, loop };
}

class Orbits {
  /** Those whose unanswered states hold no fair component. */
  readonly barren: number[][] = [];
  private readonly generators: number[];

  constructor(
    private readonly survey: Survey,
    private readonly states: number,
    private readonly instances: number,
  ) {
    this.generators = survey.labels.generators();
  }

  of(instance: number): number[] {
    const { labels } = this.survey;
    const orbit = orbitOf(instance, this.generators, (by, each) => labels.instance(by, each));
    return orbit.sort((a, b) => a - b);
  }

  /** Responses often ask about nearly the same states, and a part has no more than the whole. */
  isKnownBarren(part: number): boolean {
    const { instances, generators } = this;
    const { labels } = this.survey;
    const split = (pair: number): [number, number] => [
      Math.floor(pair / instances),
      pair % instances,
    ];
    const rename = (by: number, pair: number): number =>
      split(pair).reduce((sum, each) => sum * instances + labels.instance(by, each), 0);
    // It must hold in all real states, and so for every renaming of the pair in the stored ones.
    return this.barren.flat().some(
      (whole) =>
        this.isWithin(part, whole) &&
        orbitOf(part * instances + whole, generators, rename)
          .slice(1)
          .every((pair) => this.isWithin(...split(pair))),
    );
  }

  /** Whether the stored states that leave `part` unanswered all leave `whole` unanswered too. */
  private isWithin(part: number, whole: number): boolean {
    const { survey } = this;
    for (let state = 0; state < this.states; state++) {
      if (!survey.isAnswered(state, part) && survey.isAnswered(state, whole)) return false;
    }
    return true;
  }
}
