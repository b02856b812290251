// The registry of memory models. Each has a folder here that holds all that it means.

import type { MemoryModelName } from "../../result/program.js";
import type { Program } from "../program.js";
import type { MemoryModel } from "./memory-model.js";
import { PSO } from "./pso/model.js";
import { SC } from "./sc/model.js";
import { SI } from "./si/model.js";
import { SISD } from "./sisd/model.js";
import { TSO } from "./tso/model.js";

export const MEMORY_MODELS: Readonly<Record<MemoryModelName, MemoryModel>> = {
  sc: SC,
  tso: TSO,
  pso: PSO,
  sisd: SISD,
  si: SI,
};

export const defaultModel = ({ dialect }: Program): MemoryModel =>
  dialect === "X86" || dialect === "X86_64" ? TSO : SISD;
