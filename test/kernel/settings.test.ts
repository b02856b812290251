import { expect, test } from "vitest";
import { setting } from "../../src/core/expressions.js";
import { Interpreter } from "../../src/core/interpreter/interpreter.js";
import { search } from "../../src/explore/search.js";
import { compileKernel } from "../../src/kernel/compile.js";
import { lower } from "../support/models.js";

test("one kernel serves every choice of run-time settings", async () => {
  const base = lower(`var x, y: 0..9; startstate x := 0; y := 0 end;
    rule x := (x + 1) % 3 end; rule y := (y + 1) % 5 end`);
  const rules = base.rules.map((rule, at) => ({ ...rule, guard: setting(rule.span, at) }));
  const model = { ...base, rules, settings: ["x moves", "y moves"] };
  const { image } = compileKernel(model, { scalarsets: [], deadlock: "off" });
  const limits = { threads: 1, memory: 2 ** 30, maxStates: Infinity };
  for (const [settings, states] of [
    [[false, false], 1],
    [[true, false], 3],
    [[false, true], 5],
    [[true, true], 15],
  ]) {
    expect((await search(image, { ...limits, settings })).states).toBe(states);
    const interpreter = new Interpreter(model, settings);
    expect(interpreter.successors(interpreter.starts()[0].state)).toHaveLength(
      settings.filter(Boolean).length,
    );
  }
});
