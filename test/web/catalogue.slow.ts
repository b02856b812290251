// Random play of every bundled model.

import { expect, test } from "vitest";
import { list } from "../../src/commands/list.js";
import { Stage } from "../../src/web/engine/stage.js";
import { hand } from "../support/explorer.js";

const STEPS = 25;
const { protocols, murphi, slicc } = list();

test.each([...protocols, ...murphi, ...slicc].map(({ name }) => name))(
  "in %s, each message in flight can be taken or has a reason",
  (name) => {
    const { playable, game, run, enabled, blocked } = hand(name);
    for (let step = 0, seed = 1; step < STEPS && enabled().length > 0; step++) {
      const turns = enabled();
      run.push(turns[(seed = (seed * 48271) % 2147483647) % turns.length]);
      if (run.at(-1).fault) break;
      const { lanes, flights = [] } = playable.detail?.(run).exchange ?? {};
      const [open, held] = [enabled().map((each) => playable.describe(each)), blocked()];
      for (const { content, to } of flights.filter(({ received }) => received === undefined)) {
        const isIt = ({ owner, others = [], text }) =>
          [owner, ...others].includes(lanes[to].name) && text.startsWith(content);
        expect([...open, ...held].some(isIt), content).toBe(true);
      }
      for (const { reason } of held)
        expect(reason).not.toMatch(/has to wait|behind another|\bundefined/);
    }
    const steps = run.map((each) => game.keyOf(each));
    expect(new Stage(playable).scene({ steps, cursor: STEPS, watches: [] }).steps).toEqual(steps);
  },
);
