import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { FairComponents } from "../../src/explore/liveness/fair/components.js";
import { fewGenerators } from "../../src/explore/liveness/fair/generators.js";
import { findLasso } from "../../src/explore/liveness/fair/lasso.js";
import { ThreadedGraph } from "../../src/explore/liveness/fair/threaded.js";
import { dice } from "../support/dice.js";
import { allPermutations } from "../support/permutations.js";
import { isFair, starves } from "../support/plain-fairness.js";

const SET = { size: 3 };
const ORDERS = allPermutations([SET]).map((each) => each.get(SET));
const numberOf = (order) => ORDERS.findIndex((each) => each.join() === order.join());
const PRODUCTS = ORDERS.map((outer) =>
  ORDERS.map((inner) => numberOf(inner.map((at) => outer[at]))),
);

/** Duties 1 to 3 and 4 to 6 each name a member, as the instances do. Any others name none. */
const namesOf = (isStrong) => ({
  compose: (outer, inner) => PRODUCTS[outer][inner],
  inverse: (renaming) => PRODUCTS[renaming].indexOf(0),
  generatorsOf: (some) => some,
  duty: (renaming, duty) =>
    duty < 1 || duty > 6 ? duty : duty - ((duty - 1) % 3) + ORDERS[renaming][(duty - 1) % 3],
  instance: (renaming, instance) => ORDERS[renaming][instance],
  isStrong: (duty) => isStrong[duty],
});

function threadedOf({ states, starts, isStrong }) {
  const edges = states.flatMap((state) => state.edges);
  const firsts = [0];
  for (const state of states) firsts.push(firsts.at(-1) + state.edges.length);
  const graph = {
    firsts: Uint32Array.from(firsts.slice(0, -1)),
    ends: Uint32Array.from(firsts.slice(1)),
    targets: Uint32Array.from(edges, ({ to }) => to),
    duties: Uint32Array.from(edges, ({ duty }) => duty),
    renamings: Uint8Array.from(edges, ({ renaming = 0 }) => renaming),
    renamingCount: ORDERS.length,
    names: namesOf(isStrong),
    starts,
  };
  return new ThreadedGraph(graph, [0, 1, 2], {
    isTriggered: (at, instance) => states[at].triggers[instance],
    isAnswered: (at, instance) => states[at].answers[instance],
  });
}

const lassoIn = (threaded, components = new FairComponents(threaded.size)) =>
  findLasso(threaded, components.unansweredIn(threaded));

const randomGraph = dice.map((roll) => {
  const size = roll.between(1, 7);
  const [first, second] = [roll.chance(60), false];
  const isStrong = [false, first, first, first, second, second, second];
  isStrong.push(...roll.list(2, 2, () => roll.chance(60)));
  // The renamings of a graph generate any subgroup, also the trivial one.
  const renamings = roll.list(1, 3, () => (roll.chance(30) ? 0 : roll.below(ORDERS.length)));
  const duties = roll.list(1, 6, () => roll.between(1, isStrong.length - 1));
  const edge = (at) => ({
    to: roll.below(size),
    duty: at > 0 && roll.chance(40) ? 0 : roll.pick(duties),
    renaming: roll.pick(renamings),
  });
  const states = roll.list(size, size, () => ({
    triggers: roll.list(3, 3, () => roll.chance(40)),
    answers: roll.list(3, 3, () => roll.chance(35)),
    edges: roll.list(roll.chance(3) ? 0 : 1, 4, edge),
  }));
  const start = () => ({ state: roll.below(size), renaming: roll.below(ORDERS.length) });
  return { states, isStrong, starts: roll.list(1, 2, start) };
});

/** The graph that the renamings stand for, with a state for each frame, as one instance sees it. */
function unfolded({ states, starts, isStrong }, instance) {
  const { compose, inverse, duty: rename, instance: nameOf } = namesOf(isStrong);
  return {
    starts: starts.map(({ state, renaming }) => 6 * state + inverse(renaming)),
    states: states.flatMap(({ triggers, answers, edges }) =>
      ORDERS.map((_, frame) => ({
        triggers: triggers[nameOf(inverse(frame), instance)],
        answers: answers[nameOf(inverse(frame), instance)],
        edges: edges.map(({ to, duty, renaming }) => ({
          to: 6 * to + compose(frame, inverse(renaming)),
          duty: rename(frame, duty),
        })),
      })),
    ),
  };
}

function expectStarvation(random, threaded, { instance, steps, loop }) {
  const { states, starts } = unfolded(random, instance);
  const visited = steps.map(({ node, frame }) => 6 * threaded.stateOf(node) + frame);
  expect(starts).toContain(visited[0]);
  steps.slice(1).forEach(({ duty }, at) => {
    expect(states[visited[at]].edges).toContainEqual({ to: visited[at + 1], duty });
  });
  expect(visited.at(-1)).toBe(visited[loop]);
  const owedFrom = visited.findLastIndex((at) => states[at].answers) + 1;
  expect(owedFrom).toBeLessThanOrEqual(loop);
  expect(visited.slice(owedFrom).some((at) => states[at].triggers)).toBe(true);
  const done = steps.slice(loop + 1).map(({ duty }) => duty);
  expect(isFair(states, visited.slice(loop), done, (duty) => random.isStrong[duty])).toBe(true);
}

it("keeps few generators, which still generate the whole group", () => {
  const groupOf = (generators) => {
    const found = new Map([["0,1,2,3,4", [0, 1, 2, 3, 4]]]);
    for (const element of found.values()) {
      for (const generator of generators) {
        const product = element.map((at) => generator[at]);
        found.set(product.join(), product);
      }
    }
    return [...found.values()];
  };
  const order = fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 5 });
  fc.assert(
    fc.property(fc.array(order, { maxLength: 3 }), fc.boolean(), (orders, givesAll) => {
      const group = groupOf(orders);
      const kept = fewGenerators((givesAll ? group : orders).map((each) => Int32Array.from(each)));
      expect(kept.length).toBeLessThanOrEqual(10);
      expect(groupOf(kept).map(String).sort()).toEqual(group.map(String).sort());
    }),
  );
});

describe("the search for fair cycles", () => {
  it("agrees with the definition on random graphs with renamings, and gives real lassos", () => {
    const seen = { starved: 0, served: 0 };
    // What is left from earlier graphs must not change the answer.
    const components = new FairComponents(3 * 7);
    fc.assert(
      fc.property(randomGraph, (random) => {
        const threaded = threadedOf(random);
        const lasso = lassoIn(threaded, components);
        const expected = [0, 1, 2]
          .map((instance) => unfolded(random, instance))
          .some(({ states, starts }) => starves(states, starts, (duty) => random.isStrong[duty]));
        expect(lasso !== undefined).toBe(expected);
        if (lasso) expectStarvation(random, threaded, lasso);
        seen[lasso ? "starved" : "served"]++;
      }),
      { numRuns: 20 * fc.readConfigureGlobal().numRuns },
    );
    expect(Math.min(seen.starved, seen.served)).toBeGreaterThan((seen.starved + seen.served) / 10);
  });

  const [ALL, NONE] = [true, false].map((each) => [each, each, each]);

  function lassoInRing(size, exits, isExitStrong) {
    const ring = Array.from({ length: size }, (_, at) => ({
      triggers: ALL,
      answers: NONE,
      edges: [{ to: (at + 1) % size, duty: 7 }, ...(exits(at) ? [{ to: size, duty: 8 }] : [])],
    }));
    const states = [...ring, { triggers: NONE, answers: ALL, edges: [] }];
    const starts = [{ state: 0, renaming: 0 }];
    return lassoIn(threadedOf({ states, starts, isStrong: { 8: isExitStrong } }));
  }

  it("tells weak from strong on a ring that is too long for recursion", () => {
    const weak = lassoInRing(50_000, (at) => at === 7, false);
    expect([weak.loop, weak.steps.length]).toEqual([0, 50_001]);
    expect(lassoInRing(50_000, (at) => at === 7, true)).toBeUndefined();
  });

  it("takes a weak duty that is enabled all along", () => {
    expect(lassoInRing(5, () => true, false)).toBeUndefined();
  });
});
