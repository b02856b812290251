// Judges the `response` properties, after a complete search. Instances that renamings turn into one
// another are judged together.

import type { Permuter } from "../../../kernel/permuter.js";
import type { Limit } from "../../../result/result.js";
import { OUT_OF_MEMORY, type LassoEnding } from "../../ending.js";
import { Account } from "../../store/control.js";
import type { Crew } from "../../system/crew.js";
import type { Watch } from "../../system/watch.js";
import { BYTES_PER_NODE, FairComponents } from "./components.js";
import { orbitOf, type DutyGraph } from "./graph.js";
import { findLasso, type Lasso } from "./lasso.js";
import type { Charge } from "./rows.js";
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
  readonly watch: Watch;
  /** Lets signals and timers through now and then, and says whether one has ended the search. */
  breathe(): Promise<Limit | undefined>;
}

/** The search for a lasso numbers five words for each of two visits to a node. */
const MAX_NODES = 2 ** 32 / 10;

class OverBudget extends Error {}

export async function judgeResponses(searched: SearchedGraph): Promise<Judgement> {
  const hold: boolean[] = [];
  const ending = await judgeAll(searched, hold).catch((error: unknown) => {
    if (error instanceof OverBudget) return OUT_OF_MEMORY;
    throw error;
  });
  return { ending, hold };
}

async function judgeAll(searched: SearchedGraph, hold: boolean[]): Promise<Judgement["ending"]> {
  const { crew, permuter, transitions, watch, breathe } = searched;
  const { kernel, control } = crew.main;
  const account = new Account(control);
  const charge: Charge = (bytes) => {
    if (bytes === Infinity || !account.add(bytes)) throw new OverBudget();
  };
  charge(Survey.bytesFor(crew, permuter, transitions));
  const survey = new Survey(crew, permuter, transitions, charge);
  const graph = await survey.build();

  const orbits = new Orbits(survey, control.states, kernel.map.responseCount);
  const cycles = new CycleSearch(graph, survey, orbits, charge);
  for (let instance = 0; instance < kernel.map.responseCount; instance++) {
    if (instance in hold) continue;
    const limit = (await breathe()) ?? control.limitReached;
    if (limit) return { kind: "limit", limit };
    const instances = orbits.of(instance);
    const done = await watch.runUntilStopped(() => cycles.starvationAmong(instances));
    if ("limit" in done) return { kind: "limit", limit: done.limit };
    if (done.value) {
      hold[done.value.lasso.instance] = false;
      return endingOf(done.value, survey);
    }
    for (const each of instances) hold[each] = true;
  }
  return { kind: "complete" };
}

interface Starvation {
  readonly lasso: Lasso;
  readonly threaded: ThreadedGraph;
}

/** It never touches the store, so it holds no lock and can be ended at any point. */
class CycleSearch {
  private components = new FairComponents(0);
  private lanes = 0;

  constructor(
    private readonly graph: DutyGraph,
    private readonly survey: Survey,
    private readonly orbits: Orbits,
    private readonly charge: Charge,
  ) {}

  /** `instances` is one orbit. */
  starvationAmong(instances: number[]): Starvation | undefined {
    const { graph, survey, orbits } = this;
    if (orbits.isKnownBarren(instances[0])) return undefined;
    this.makeRoom(instances.length);
    const threaded = new ThreadedGraph(graph, instances, survey);
    const fair = this.components.unansweredIn(threaded);
    const isBarren = !fair.some(Boolean);
    if (isBarren) orbits.barren.push(instances);
    const lasso = isBarren ? undefined : findLasso(threaded, fair);
    return lasso && { lasso, threaded };
  }

  /** A lane has a node for each state, and a move for each renaming. */
  private makeRoom(lanes: number): void {
    const { firsts, renamingCount } = this.graph;
    if (lanes <= this.lanes) return;
    if (lanes * firsts.length > MAX_NODES) throw new OverBudget();
    this.charge((lanes - this.lanes) * (BYTES_PER_NODE * firsts.length + 4 * renamingCount));
    this.components = new FairComponents(lanes * firsts.length);
    this.lanes = lanes;
  }
}

function endingOf({ lasso, threaded }: Starvation, survey: Survey): LassoEnding {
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
