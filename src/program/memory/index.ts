import type { MemoryModelName } from "../../result/program.js";
import type { Process, Program } from "../program.js";
import type { MemoryModel } from "./memory-model.js";
import { PSO } from "./pso.js";
import { SC } from "./sc.js";
import { SI } from "./si.js";
import { SISD } from "./sisd.js";
import { TSO } from "./tso.js";

export const MEMORY_MODELS: Readonly<Record<MemoryModelName, MemoryModel>> = {
  sc: SC,
  tso: TSO,
  pso: PSO,
  sisd: SISD,
  si: SI,
};

export const defaultModel = ({ dialect }: Program): MemoryModel =>
  dialect.startsWith("X86") ? TSO : SISD;

export const hasBuffers = ({ hardware }: MemoryModel): boolean =>
  hardware !== "caches" && hardware !== "none";

/** The process with each instruction replaced by what it amounts to. Edges keep their positions. */
export const interpretedProcess = (process: Process, model: MemoryModel): Process => ({
  ...process,
  edges: process.edges.map((edge) => {
    const instruction = model.interpret(edge.instruction);
    return instruction === edge.instruction ? edge : { ...edge, instruction };
  }),
});

export const interpreted = (program: Program, model: MemoryModel): Program => ({
  ...program,
  processes: program.processes.map((process) => interpretedProcess(process, model)),
});
