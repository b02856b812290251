import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";

const MODULE = new URL("../../dist/cli/interrupt.js", import.meta.url);

/** Runs a script that can send itself Ctrl-C. */
function outcomeOf(body) {
  const script = `import { setTimeout as sleep } from "node:timers/promises";
    import { interrupt, interruptibly } from "${MODULE}";
    const pressCtrlC = () => process.kill(process.pid, "SIGINT");
    const aborted = async (signal) => { while (!signal.aborted) await sleep(1); };
    ${body}`;
  const args = ["--input-type=module", "-e", script];
  const { signal, stdout } = spawnSync(process.execPath, args, { encoding: "utf8" });
  return signal ?? stdout.trim();
}

test.each(["pressCtrlC()", "interrupt()"])("the echo of %s does not end the process", (first) => {
  const outcome = outcomeOf(`
    await interruptibly(async (signal) => { ${first}; await aborted(signal); pressCtrlC(); });
    pressCtrlC();
    console.log("saved");`);
  expect(outcome).toBe("saved");
});

test("a later Ctrl-C does, and so does one after the work", () => {
  const again = `await interruptibly(async (signal) => {
    pressCtrlC(); await aborted(signal); await sleep(1100); pressCtrlC(); await sleep(5000); });`;
  expect(outcomeOf(again)).toBe("SIGINT");
  expect(outcomeOf("await interruptibly(sleep.bind(null, 0)); pressCtrlC();")).toBe("SIGINT");
});
