// Total store order: each process's writes wait in a queue, and leave it in order. The process reads
// its own newest write. Only a full fence, which waits for the queue to drain, has any effect.

import { truth } from "../../../core/expressions.js";
import { set } from "../../lower/code.js";
import { NOP } from "../../program.js";
import { simpleScheduler } from "../../run/schedule.js";
import type { MemoryModel } from "../memory-model.js";
import { defaultBuffer } from "../store-buffers/bound.js";
import { DirectBuffers } from "../store-buffers/direct.js";
import { StoreBuffer } from "../store-buffers/lowering.js";
import { BufferRules } from "../store-buffers/rules.js";
import { BUFFER_TIMING, writesInOrder } from "../store-buffers/timing.js";

export const TSO: MemoryModel = {
  name: "tso",
  fenceCosts: { fence: 1 },
  defaultBuffer,
  rules: (program) => new BufferRules(program, () => false),
  directRules: (view) => new DirectBuffers(view, { keepsOrder: true }),
  timing: { ...BUFFER_TIMING, further: ({ steps }) => steps.flatMap(writesInOrder) },
  scheduler: () => simpleScheduler("flush"),
  interpret(instruction) {
    if (instruction.kind === "barrier") return instruction.barrier === "fence" ? instruction : NOP;
    const bypasses =
      (instruction.kind === "write" || instruction.kind === "atomic") &&
      instruction.mode === "sync";
    return bypasses ? { ...instruction, mode: "locked" } : instruction;
  },
  lower(machine) {
    const buffers = machine.program.processes.map((process) => new StoreBuffer(machine, process));
    return {
      newest: (p, x) => buffers[p].newest(x),
      write: (p, x, value) => ({
        ...buffers[p].append(x, value),
        isPrivate: truth(value.span, true),
      }),
      mayBypass: (p) => buffers[p].isEmpty,
      writeShared: (_, x, value) => [set(machine.shared(x), value)],
      barrier: (p) => ({ guard: buffers[p].isEmpty, body: [] }),
      commits: (p) =>
        buffers[p].slots
          .slice(0, 1)
          .map((_, slot) => ({ ...buffers[p].flush(slot), pending: { slot } })),
      isSettled: (p) => buffers[p].isEmpty,
    };
  },
};
