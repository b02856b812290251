// Each input would take far longer than its limit on any machine, if it were not stopped.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Searcher } from "../../src/check/searcher.js";
import { untilStopped } from "../../src/check/stops.js";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { check } from "../support/models.js";

const slowToTrace = (turns) => `var x: 0..300; startstate x := 0 end;
  rule "step" x < 300 ==> var y: boolean; begin for i := 1 to ${turns} do y := true end; x := x + 1 end;
  invariant x < 300`;

test("the time limit ends any long call", async () => {
  const endless = () => {
    for (;;);
  };
  await expect(untilStopped({ deadline: 0 }, endless)).rejects.toMatchObject({ limit: "time" });
});

test("Ctrl-C ends one in good order", async () => {
  const script = `import { untilStopped } from "${new URL("../../dist/check/stops.js", import.meta.url)}";
    import "${new URL("../../dist/index.js", import.meta.url)}";
    import { interruptibly } from "${new URL("../../dist/cli/interrupt.js", import.meta.url)}";
    await interruptibly(async (signal) => {
      const endless = () => { process.kill(process.pid, "SIGINT"); for (;;); };
      const { limit } = await untilStopped({ signal }, endless).catch((error) => error);
      process.exit(limit === "interrupt" && signal.aborted ? 3 : 1);
    });`;
  const child = spawn(process.execPath, ["--input-type=module", "-e", script]);
  expect(await once(child, "exit")).toEqual([3, null]);
});

test("a failure whose trace the limit cuts off is mentioned, and is no verdict", async () => {
  // The kernel runs this loop hundreds of times as fast as the interpreter.
  const text = `var x: boolean; startstate for i := 1 to 90000000 do x := true end; error "late" end`;
  const result = await check(text, { signal: AbortSignal.abort() });
  expect(result).toMatchObject({ verdict: "incomplete", limit: "interrupt" });
  expect(result.warnings[0].message).toContain("found a state that fails");
});

test("the time limit ends a replay", () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "m.m"), slowToTrace(1));
  expect(fenceline(["verify", "m.m", "--trace", "t.json"], { cwd }).status).toBe(1);
  writeFileSync(join(cwd, "m.m"), slowToTrace(90_000_000));
  const { status, stdout } = fenceline(["replay", "t.json", "--timeout", "0.1", "--json"], { cwd });
  expect([status, JSON.parse(stdout).limit]).toEqual([3, "time"]);
});

test("the time limit ends the compiling of a program", async () => {
  const searcher = new Searcher({ timeout: 0.001 });
  // Compiling first asks for the model's variables, and so never ends.
  const endless = {
    get variables() {
      for (;;);
    },
  };
  expect((await searcher.search(endless)).ending).toEqual({ kind: "limit", limit: "time" });
});
