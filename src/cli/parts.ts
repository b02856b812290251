import { createRequire } from "node:module";

/** Loads a script that the build makes of `parts/NAME.ts`, which no other command should wait for. */
export const loadPart = <Exports>(name: string): Exports =>
  createRequire(import.meta.url)(`./${name}.cjs`) as Exports;
