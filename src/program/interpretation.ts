// What a program's instructions amount to under a memory model.

import type { Instruction, Process, Program } from "./program.js";

export interface Interpretation {
  /** What an instruction amounts to here, such as nothing for a fence that is never needed. */
  interpret(instruction: Instruction): Instruction;
}

/** The process with each instruction replaced by what it amounts to. Edges keep their positions. */
export const interpretedProcess = (process: Process, model: Interpretation): Process => ({
  ...process,
  edges: process.edges.map((edge) => {
    const instruction = model.interpret(edge.instruction);
    return instruction === edge.instruction ? edge : { ...edge, instruction };
  }),
});

export const interpreted = (program: Program, model: Interpretation): Program => ({
  ...program,
  processes: program.processes.map((process) => interpretedProcess(process, model)),
});
