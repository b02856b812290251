import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { FairComponents } from "../../src/explore/liveness/fair/components.js";
import { findLasso } from "../../src/explore/liveness/fair/lasso.js";
import { dice } from "../support/dice.js";
import { isFair, starves } from "../support/plain-fairness.js";

function packed(states, starts, isStrong) {
  const edges = states.flatMap((state) => state.edges);
  const firsts = [0];
  for (const state of states) firsts.push(firsts.at(-1) + state.edges.length);
  return {
    firsts: Uint32Array.from(firsts),
    targets: Uint32Array.from(edges, ({ to }) => to),
    duties: Uint32Array.from(edges, ({ duty }) => Number(duty)),
    isStrong,
    starts,
  };
}

const lassoIn = (states, graph, components = new FairComponents(graph)) =>
  findLasso(graph, components, {
    isTriggered: (at) => states[at].triggers,
    isAnswered: (at) => states[at].answers,
  });

const randomGraph = dice.map((roll) => {
  const size = roll.between(1, 12);
  const isStrong = [false, ...roll.list(1, 5, () => roll.chance(60))];
  const edge = (at) => ({
    to: roll.below(size),
    duty: at > 0 && roll.chance(40) ? "" : roll.between(1, isStrong.length - 1),
  });
  const states = roll.list(size, size, () => ({
    triggers: roll.chance(50),
    answers: roll.chance(25),
    edges: roll.list(roll.chance(3) ? 0 : 1, 4, edge),
  }));
  return { states, isStrong, starts: roll.list(1, 2, () => roll.below(size)) };
});

function expectStarvation({ states, starts, isStrong }, graph, { start, edges, loop }) {
  const visited = [start, ...edges.map((edge) => graph.targets[edge])];
  expect(starts).toContain(start);
  edges.forEach((edge, at) => {
    expect(edge).toBeGreaterThanOrEqual(graph.firsts[visited[at]]);
    expect(edge).toBeLessThan(graph.firsts[visited[at] + 1]);
  });
  expect(visited.at(-1)).toBe(visited[loop]);
  const owedFrom = visited.findLastIndex((at) => states[at].answers) + 1;
  expect(owedFrom).toBeLessThanOrEqual(loop);
  expect(visited.slice(owedFrom).some((at) => states[at].triggers)).toBe(true);
  const done = edges.slice(loop).map((edge) => graph.duties[edge]);
  expect(isFair(states, visited.slice(loop), done, (duty) => isStrong[duty])).toBe(true);
}

describe("the search for fair cycles", () => {
  it("agrees with the definition on random graphs, and gives real lassos", () => {
    const seen = { starved: 0, served: 0 };
    fc.assert(
      fc.property(randomGraph, (random) => {
        const { states, starts, isStrong } = random;
        const graph = packed(states, starts, isStrong);
        const components = new FairComponents(graph);
        // What is kept from earlier responses must not change the answer.
        components.among((at) => at % 3 !== 0);
        components.among((at) => !states[at].answers || states[at].triggers);
        const lasso = lassoIn(states, graph, components);
        expect(lasso !== undefined).toBe(starves(states, starts, (duty) => isStrong[duty]));
        if (lasso) expectStarvation(random, graph, lasso);
        seen[lasso ? "starved" : "served"]++;
      }),
      { numRuns: 30 * fc.readConfigureGlobal().numRuns },
    );
    expect(Math.min(seen.starved, seen.served)).toBeGreaterThan((seen.starved + seen.served) / 10);
  });

  const ring = (size, exits) => [
    ...Array.from({ length: size }, (_, at) => ({
      triggers: true,
      edges: [{ to: (at + 1) % size, duty: 1 }, ...(exits(at) ? [{ to: size, duty: 2 }] : [])],
    })),
    { answers: true, edges: [] },
  ];

  it("tells weak from strong on a ring that is too long for recursion", () => {
    const states = ring(200_000, (at) => at === 7);
    const weak = lassoIn(states, packed(states, [0], [false, false, false]));
    expect([weak.loop, weak.edges.length]).toEqual([0, 200_000]);
    expect(lassoIn(states, packed(states, [0], [false, false, true]))).toBeUndefined();
  });

  it("takes a weak duty that is enabled all along", () => {
    const states = ring(5, () => true);
    expect(lassoIn(states, packed(states, [0], [false, false, false]))).toBeUndefined();
  });
});
