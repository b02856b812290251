import fc from "fast-check";
import { expect, test } from "vitest";
import { placeOver } from "../../src/core/interpreter/cells.js";
import { Interpreter } from "../../src/core/interpreter/interpreter.js";
import { search } from "../../src/explore/search.js";
import { compileKernel } from "../../src/kernel/compile.js";
import { onwardModel } from "../../src/trace/onward.js";
import { lower } from "../support/models.js";

const node = fc.nat(5);
const graphs = fc.record({
  edges: fc.array(fc.tuple(node, node, fc.constantFrom("always", "never", "if even")), {
    minLength: 6,
    maxLength: 24,
  }),
  goal: node,
  threads: fc.constantFrom(1, 1, 1, 1, 2),
});

function distances(edges, from) {
  const found = new Map([[from, 0]]);
  for (const [at, steps] of found) {
    for (const [a, b] of edges) if (a === at && !found.has(b)) found.set(b, steps + 1);
  }
  return found;
}

/** Murphi cannot say that a rule is unreliable, so two covers lend their conditions. */
function modelOf(edges, goal) {
  const rules = edges.map(([a, b]) => `rule x = ${a} ==> x := ${b} end;`).join(" ");
  const model = lower(`var x: 0..5; startstate x := 0 end; ${rules}
    liveness x = ${goal}; cover false; cover x % 2 = 0`);
  const [liveness, never, even] = model.properties;
  const conditions = { never: never.condition, "if even": even.condition };
  return {
    ...model,
    rules: model.rules.map((rule, at) => ({ ...rule, reliable: conditions[edges[at][2]] })),
    properties: [liveness],
  };
}

const searchOf = (model, threads = 1) =>
  search(compileKernel(model, { scalarsets: [], deadlock: "off" }).image, {
    threads,
    eagerWorkers: threads > 1,
    memory: 2 ** 30,
    maxStates: Infinity,
  });

test("all firings find states, and only reliable ones lead to a goal", async () => {
  const agrees = async ({ edges, goal, threads }) => {
    const reliable = edges.filter(
      ([a, , when]) => when === "always" || (when !== "never" && a % 2 === 0),
    );
    const reached = distances(edges, 0);
    const stranded = [...reached].find(([at]) => !distances(reliable, at).has(goal));
    const model = modelOf(edges, goal);
    const { ending, states } = await searchOf(model, threads);
    expect(states).toBe(reached.size);
    expect(ending.path?.length).toBe(stranded && stranded[1] + 1);

    const interpreter = new Interpreter(model);
    const [{ state }] = interpreter.starts();
    const steps = interpreter.successors(state).filter(({ isUnreliable }) => !isUnreliable);
    expect(steps).toHaveLength(reliable.filter(([a]) => a === 0).length);
    const onward = onwardModel(model, placeOver(interpreter.type, state), model.properties[0], {});
    const isReached = (await searchOf(onward)).ending.kind === "violation";
    expect(isReached).toBe(distances(reliable, 0).has(goal));
  };
  await fc.assert(fc.asyncProperty(graphs, agrees), { numRuns: 40 });
});
