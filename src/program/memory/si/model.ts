// Self-invalidation alone: as SiSD, but every write reaches the LLC at once.

import { NOP } from "../../program.js";
import type { MemoryModel } from "../memory-model.js";
import { SISD } from "../sisd/model.js";

export const SI: MemoryModel = {
  ...SISD,
  name: "si",
  interpret(instruction) {
    if (instruction.kind === "write") return { ...instruction, mode: "sync" };
    return instruction.kind === "barrier" && instruction.barrier === "ssfence" ? NOP : instruction;
  },
};
