// Runs a command as one rank of an MPI job. Every rank gets the same result.

import { refusal } from "../check/invalid.js";
import type { Limits } from "../check/limits.js";
import { host, required } from "../host/current.js";
import type { Team, World } from "../host/ranks.js";
import type { InvalidResult } from "../result/result.js";
import type { ScaleSummary } from "../result/scale.js";
import { InputError, unplaced, type Diagnostic } from "../source/diagnostic.js";
import { STANDARD_INPUT } from "../source/source.js";
import type { Input } from "./inputs/source.js";

const cannotJoin = (launcher: string): InputError =>
  new InputError(
    unplaced(
      `--mpi: several processes were started by ${launcher}, but the Open MPI library that was loaded cannot join ` +
        "them, so each would search the whole model; start them with the mpirun that belongs to " +
        "that library (on Debian, mpirun.openmpi), or with 'srun --mpi=pmix'",
    ),
  );

/** A refusal that the other ranks know nothing of. */
export const unjoined = (error: unknown): InvalidResult & ScaleSummary => ({
  ...refusal(error),
  joined: false,
});

export async function onRanks<Result extends { readonly warnings: readonly Diagnostic[] }>(
  input: Input,
  { threads = 1 }: Limits,
  work: (team: Team) => Promise<Result>,
): Promise<Result | (InvalidResult & ScaleSummary)> {
  let world: World;
  try {
    if (typeof input === "string" ? input === "-" : input.name === STANDARD_INPUT) {
      throw new InputError(unplaced("--mpi: every rank reads the model, so it must be a file"));
    }
    world = await required(host().joinRanks, "--mpi")();
  } catch (error) {
    return unjoined(error);
  }
  if (world.foreignLauncher) {
    const { name, tellsSize } = world.foreignLauncher;
    world.leave();
    // Where the launcher tells the size, rank 0 comes here too, and speaks for all.
    return (tellsSize ? refusal : unjoined)(cannotJoin(name));
  }
  const result = await work(world);
  world.leave();
  if (world.size === 1 || threads === 1) return result;
  const warning = unplaced("--threads: each rank has one thread, so start a rank for each core");
  return { ...result, warnings: [...result.warnings, warning] };
}
