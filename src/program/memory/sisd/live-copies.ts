import { EVERY_CELL, only, solver } from "../../lower/liveness.js";
import { actionsOf } from "../../program.js";

/** The variables of which the process may yet read the clean copy that it has now. */
export const liveCopies = solver((instruction) => {
  if (instruction.kind === "barrier") {
    return { uses: 0n, keeps: instruction.barrier === "ssfence" ? EVERY_CELL : 0n };
  }
  if (instruction.kind === "read" && instruction.mode === "plain") {
    return { uses: only(instruction.variable), keeps: EVERY_CELL };
  }
  let keeps = EVERY_CELL;
  for (const action of actionsOf(instruction)) {
    if (action.kind !== "local") keeps &= ~only(action.variable);
  }
  return { uses: 0n, keeps };
});
