// Sequential consistency: every access acts on memory, so no fence matters.

import { truth } from "../../core/expressions.js";
import { set } from "../lower/code.js";
import { NOP } from "../terms.js";
import type { MemoryModel } from "./memory-model.js";

export const SC: MemoryModel = {
  name: "sc",
  hardware: "none",
  interpret(instruction) {
    if (instruction.kind === "barrier") return NOP;
    return "mode" in instruction ? { ...instruction, mode: "sync" } : instruction;
  },
  build({ shared, state }) {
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
