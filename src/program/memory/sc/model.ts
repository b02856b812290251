// Sequential consistency: every access acts on memory, so no fence matters.

import { truth } from "../../../core/expressions.js";
import type { DirectRules } from "../../direct/rules.js";
import { set } from "../../lower/code.js";
import { NOP } from "../../program.js";
import type { PlainRules } from "../../run/machine.js";
import { Blocked } from "../../run/perform.js";
import { simpleScheduler } from "../../run/schedule.js";
import type { MemoryModel } from "../memory-model.js";

const NO_PRIVATE_MEMORY: PlainRules<null> = {
  empty: null,
  read: () => undefined,
  write: () => null,
  barrier: () => null,
  bypass: () => undefined,
  happen() {
    throw new Blocked("this memory model has no such event");
  },
  isSettled: () => true,
  describe: () => [],
  eventsToShare: () => [],
};

const NOTHING_PENDING: DirectRules<null> = {
  empty: null,
  newest: () => [],
  write: () => null,
  barrier: () => null,
  mayBypass: () => true,
  commits: () => [],
};

export const SC: MemoryModel = {
  name: "sc",
  fenceCosts: { fence: 1 },
  isSequential: true,
  rules: () => NO_PRIVATE_MEMORY,
  directRules: () => NOTHING_PENDING,
  timing: { barrier: () => [] },
  scheduler: () => simpleScheduler(),
  interpret(instruction) {
    if (instruction.kind === "barrier") return NOP;
    return "mode" in instruction ? { ...instruction, mode: "sync" } : instruction;
  },
  lower({ shared, state }) {
    const always = truth(state.span, true);
    return {
      newest: (_, x) => shared(x),
      write: (_, x, value) => ({
        guard: always,
        isPrivate: truth(state.span, false),
        body: [set(shared(x), value)],
      }),
      mayBypass: () => always,
      writeShared: (_, x, value) => [set(shared(x), value)],
      barrier: () => ({ guard: always, body: [] }),
      commits: () => [],
      isSettled: () => always,
    };
  },
};
