// Partial store order: as TSO, but a write may overtake older ones to other variables. An `ssfence`
// waits for nothing; it marks the newest write, and no later one gets past those up to the mark.

import { truth } from "../../../core/expressions.js";
import type { Block, Expression } from "../../../core/model.js";
import { all, equal, isEmpty, not, set, when } from "../../lower/code.js";
import { NOP } from "../../program.js";
import { simpleScheduler } from "../../run/schedule.js";
import type { MemoryModel } from "../memory-model.js";
import { defaultBuffer } from "../store-buffers/bound.js";
import { DirectBuffers } from "../store-buffers/direct.js";
import { StoreBuffer, type BufferSlot } from "../store-buffers/lowering.js";
import { BufferRules } from "../store-buffers/rules.js";
import { BUFFER_TIMING } from "../store-buffers/timing.js";

export const PSO: MemoryModel = {
  name: "pso",
  fenceCosts: { fence: 2, ssfence: 1 },
  defaultBuffer,
  rules: (program) =>
    new BufferRules(program, (older, x) => !older.isMarked && older.variable !== x),
  directRules: (view) => new DirectBuffers(view, { keepsOrder: false }),
  timing: BUFFER_TIMING,
  scheduler: () => simpleScheduler("flush"),
  interpret: (instruction) =>
    instruction.kind === "barrier" && instruction.barrier === "llfence" ? NOP : instruction,
  lower(machine) {
    const { span } = machine.state;
    const always = truth(span, true);
    const buffers = machine.program.processes.map((process) => new StoreBuffer(machine, process));
    const mayOvertake = (older: readonly BufferSlot[], variable: Expression | number): Expression =>
      all(
        span,
        older.flatMap((slot) => [isEmpty(slot.mark), not(equal(slot.variable, variable))]),
      );
    const markNewest = (slots: readonly BufferSlot[]): Block =>
      slots.flatMap((slot, at) => {
        const isNewest = all(span, [
          not(isEmpty(slot.variable)),
          ...slots.slice(at + 1, at + 2).map((next) => isEmpty(next.variable)),
        ]);
        return when(isNewest, [set(slot.mark, 0)]);
      });
    return {
      newest: (p, x) => buffers[p].newest(x),
      write: (p, x, value) => ({ ...buffers[p].append(x, value), isPrivate: always }),
      mayBypass: (p, variables, mode) =>
        mode === "locked"
          ? buffers[p].isEmpty
          : all(
              span,
              variables.map((x) => mayOvertake(buffers[p].slots, x)),
            ),
      writeShared: (_, x, value) => [set(machine.shared(x), value)],
      barrier: (p, barrier) =>
        barrier === "fence"
          ? { guard: buffers[p].isEmpty, body: [] }
          : { guard: always, body: markNewest(buffers[p].slots) },
      commits: (p) =>
        buffers[p].slots.map(({ variable, mark }, slot, slots) => {
          const [older, { guard, body }] = [slots.slice(0, slot), buffers[p].flush(slot)];
          const handOn = older
            .slice(-1)
            .flatMap((previous) => when(not(isEmpty(mark)), [set(previous.mark, 0)]));
          return {
            pending: { slot },
            guard: all(span, [guard, mayOvertake(older, variable)]),
            body: [...handOn, ...body],
          };
        }),
      isSettled: (p) => buffers[p].isEmpty,
    };
  },
};
