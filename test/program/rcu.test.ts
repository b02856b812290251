import fc from "fast-check";
import { expect, test } from "vitest";
import { fenceOf, outcomeOf, reachOf, runs } from "../support/programs.js";

const CODE = { "(": "rcu_read_lock();", ")": "rcu_read_unlock();", G: "synchronize_rcu();" };

/** In a thread, `x` reads and `X` writes, the brackets are a critical section, and `G` is a grace period. */
function textOf(threads, condition) {
  const spell = (step, at) =>
    CODE[step] ??
    (/[a-z]/.test(step)
      ? `int r${at} = READ_ONCE(*${step});`
      : `WRITE_ONCE(*${step.toLowerCase()}, 1);`);
  const code = threads.map(
    (steps, at) => `P${at}(int *x, int *y, int *z) { ${[...steps].map(spell).join(" ")} }`,
  );
  const reads = threads.flatMap((steps, thread) =>
    [...steps].flatMap((step, at) => (/[a-z]/.test(step) ? [`${thread}:r${at}`] : [])),
  );
  const end = condition
    ? `exists (${reads.map((read, at) => `${read}=${condition[at]}`).join(" /\\ ")})`
    : `locations [${reads.join("; ")}]`;
  return `C T\n{}\n${code.join("\n")}\n${end}`;
}

/** The definition under SC: a grace period ends after the critical sections that were under way at its start. */
function definedOutcomes(threads) {
  const [found, seen] = [new Set(), new Set()];
  const depthOf = (thread, at) =>
    [...threads[thread].slice(0, at)].reduce(
      (sum, step) => sum + (step === "(") - (step === ")"),
      0,
    );
  const visit = (state) => {
    if (seen.size === seen.add(JSON.stringify(state)).size) return;
    const { at, reads } = state;
    if (at.every((each, thread) => each === threads[thread].length))
      found.add(reads.flat().join(""));
    threads.forEach((steps, thread) => {
      const [step, next] = [steps[at[thread]], structuredClone(state)];
      if (!step || state.awaited[thread]?.length > 0) return;
      if (step === "G" && !state.awaited[thread]) {
        next.awaited[thread] = [...threads.keys()].filter((each) => depthOf(each, at[each]) > 0);
        return visit(next);
      }
      next.awaited[thread] = null;
      if (depthOf(thread, ++next.at[thread]) === 0) {
        next.awaited = next.awaited.map((list) => list && list.filter((each) => each !== thread));
      }
      if (/[XYZ]/.test(step)) next.memory[step.toLowerCase()] = 1;
      if (/[xyz]/.test(step)) next.reads[thread].push(state.memory[step]);
      visit(next);
    });
  };
  const each = (value) => threads.map(value);
  visit({
    at: each(() => 0),
    reads: each(() => []),
    awaited: each(() => null),
    memory: { x: 0, y: 0, z: 0 },
  });
  return [...found].sort();
}

test("grace periods under SC allow exactly what their definition does", async () => {
  const access = fc.constantFrom(..."xyzXYZ");
  const thread = fc
    .tuple(
      fc.constantFrom("(##)", "#G#", "#G#", "(#)(#)", "#(#)#", "(#(#)#)", "(#)G#", "(#G)"),
      access,
      access,
      access,
    )
    .map(([form, ...steps]) => form.replaceAll("#", () => steps.pop()));
  await fc.assert(
    fc.asyncProperty(fc.array(thread, { minLength: 2, maxLength: 3 }), async (threads) => {
      const { states } = await outcomeOf(textOf(threads), "sc");
      const values = states.map((line) => line.replace(/\S+=|[; ]/g, ""));
      expect(values.sort()).toEqual(definedOutcomes(threads));
    }),
    runs(40),
  );
});

// The kernel's memory model forbids a cycle with at least as many grace periods as critical sections.
test.each([
  ["a grace period orders a critical section", ["XGy", "(Yx)"], "00", ""],
  ["it orders the section's reads", ["XGY", "(yx)"], "10", ""],
  ["it orders the section's writes", ["yGx", "(XY)"], "10", ""],
  ["it does not order two sections", ["XGy", "(Yz)", "(Zx)"], "000", "tso pso sisd"],
  ["it does not order what follows a section", ["XGy", "(z)Yx"], "000", "tso pso sisd"],
  ["nor what precedes one", ["XGy", "Yx(z)"], "000", "tso pso sisd"],
  ["nor what lies between two", ["XGy", "()Yx()"], "00", "tso pso sisd"],
  ["sections order nothing by themselves", ["(X)(Y)", "(y)(x)", "G"], "10", "pso sisd"],
])("%s", async (_, threads, values, models) => {
  const allowed = [];
  for (const model of ["sc", "tso", "pso", "sisd"]) {
    if ((await reachOf(textOf(threads, values), { model })).verdict !== "pass") allowed.push(model);
  }
  expect(allowed.join(" ")).toBe(models);
});

test("a reader that spins outside its sections does not hold up a grace period", async () => {
  const text = `C T\n{}\nP0(int *x) { synchronize_rcu(); *x = 1; }
    P1(int *x) { rcu_read_lock(); rcu_read_unlock(); while (!*x) {} }\nexists (x=1)`;
  expect((await outcomeOf(text, "tso")).observation).toBe("Always");
});

test("LISA has the same operations", async () => {
  const lisa = (
    fence,
  ) => `LISA T\n{}\nP0 | P1 ;\nw[] x 1 | f[rcu_read_lock] ;\nf[${fence}] | r[] r1 x ;
    w[] y 1 | r[] r2 y ;\n | f[rcu_read_unlock] ;\nexists (1:r1=0 /\\ 1:r2=1)`;
  expect((await outcomeOf(lisa("sync"), "sisd")).observation).toBe("Never");
  expect((await outcomeOf(lisa("mb"), "sc")).observation).toBe("Sometimes");
});

test("an object is not freed under a reader, and its publication can be fenced", async () => {
  const text = (publish) => `C T\n{ int old = 1; int *p = &old; }
    P0(int **p, int *old, int *new) { *new = 1; ${publish}(*p, new); synchronize_rcu(); *old = 0; }
    P1(int **p) { rcu_read_lock(); assert(*rcu_dereference(*p) == 1); rcu_read_unlock(); }`;
  expect((await reachOf(text("rcu_assign_pointer"), { model: "sisd" })).verdict).toBe("pass");
  const { fenced } = await fenceOf(text("WRITE_ONCE"), { model: "pso", write: true });
  expect(fenced).toContain("*new = 1; smp_wmb(); WRITE_ONCE");
});
