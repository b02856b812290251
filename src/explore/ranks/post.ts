import type { Team } from "../../host/ranks.js";
import { Scatter } from "../store/scatter.js";
import type { Expander, Post } from "../system/expander.js";
import { Intake } from "../system/intake.js";
import { capacityFor, FIRST_FLAG, Rounds } from "./rounds.js";

const HALTED = FIRST_FLAG;
const DISCARDING = 2 * FIRST_FLAG;

/** Takes each successor to the rank that owns it, and stores those that come to this one. */
export function openPost(team: Team, expander: Expander): Post {
  const { control, kernel } = expander;
  const capacity = capacityFor(team.size, kernel.recordBytes);
  const { stateBytes } = kernel.map;
  const intake = new Intake(expander, "records");
  const scatter = new Scatter(
    { count: team.size, capacity, stateBytes, input: "records", by: "rank" },
    () => rounds.trade(true),
  );
  const rounds: Rounds = new Rounds(team, {
    bins: scatter.bins,
    lengths: scatter.lengths,
    receive: (records, origin) => intake.add(records, origin),
    // These only save work. The reason for them is agreed at the end of the level.
    tell: () => (control.isHalted ? HALTED : 0) | (control.isDiscarding ? DISCARDING : 0),
    hear(flags) {
      if (flags & HALTED) control.isHalted = true;
      if (flags & DISCARDING) control.discard();
    },
  });
  return {
    send: (records) => scatter.add(records),
    finish() {
      while (rounds.trade(false));
    },
  };
}
