import { spawn } from "node:child_process";
import { once } from "node:events";
import { onTestFinished } from "vitest";
import { loadModel } from "../../src/commands/inputs/models.js";
import { Game } from "../../src/web/play/game.js";
import { playableOf } from "../../src/web/play/languages.js";
import { BIN } from "./cli.js";

/** Plays a model by hand, without a browser. Steps are written as `OWNER: TEXT`, or a start of that. */
export function hand(input, options = {}) {
  const playable = playableOf(loadModel(input), options);
  const game = new Game(playable.subject);
  const run = [...game.play([]).run];
  const enabled = () => [...game.turnsAfter(run.at(-1))];
  const nameOf = ({ owner, text }) => `${owner}: ${text}`;
  const table = {
    ...{ playable, game, run, enabled },
    take(...steps) {
      for (const step of steps) {
        const turn = enabled().find((each) => nameOf(playable.describe(each)).startsWith(step));
        if (!turn) throw new Error(`${step} is not enabled`);
        run.push(turn);
      }
      return table;
    },
    blocked: () => playable.blocked(run.at(-1).state, enabled()),
    whyNot: (step) => table.blocked().find((each) => nameOf(each).startsWith(step)),
    value: (text) => playable.watch(text)(run.at(-1).state),
  };
  return table;
}

/** Starts `fenceline explore` on a free port of loopback, until the test ends. */
export async function serve(args, cwd) {
  const child = spawn(process.execPath, [BIN, "explore", ...args, "--port", "0"], { cwd });
  onTestFinished(() => void child.kill());
  const [line] = await Promise.race([once(child.stdout, "data"), once(child.stderr, "data")]);
  const [url] = /http:\S+/.exec(String(line)) ?? [];
  if (!url) throw new Error(String(line));
  return { url, child };
}
