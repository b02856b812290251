// `verify` as one rank of an MPI job. Every rank gets the same result.

import { isMainThread } from "node:worker_threads";
import { refusal } from "../check/invalid.js";
import { onLargeStack } from "../check/threads.js";
import type { Team } from "../explore/ranks/team.js";
import { isOneOfSeveral, launchOf, type Launch } from "../node/launcher.js";
import { joinWorld, type World } from "../node/mpi.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import { STANDARD_INPUT, type Input } from "./inputs/source.js";
import type { RecordOptions, Verified } from "./verify.js";

const foreignLauncher = ({ launcher }: Launch): InputError =>
  new InputError(
    unplaced(
      `--mpi: several processes were started by ${launcher}, but the Open MPI library that was loaded cannot join ` +
        "them, so each would search the whole model; start them with the mpirun that belongs to " +
        "that library (on Debian, mpirun.openmpi), or with 'srun --mpi=pmix'",
    ),
  );

export async function onRanks(
  input: Input,
  options: RecordOptions,
  work: (team: Team) => Promise<Verified>,
): Promise<Verified> {
  // One rank could not start again by itself when its stack overflows, so all begin on a large one.
  if (isMainThread) {
    const copy = typeof input === "string" ? input : { text: input.text, name: input.name };
    return onLargeStack("verify", copy, options).catch((error: unknown) => ({
      ...refusal(error),
      joined: false,
    }));
  }
  let world: World;
  try {
    if (typeof input === "string" ? input === "-" : input.name === STANDARD_INPUT) {
      throw new InputError(unplaced("--mpi: every rank reads the model, so it must be a file"));
    }
    world = await joinWorld();
  } catch (error) {
    return { ...refusal(error), joined: false };
  }
  const launch = launchOf();
  if (world.size === 1 && launch && isOneOfSeveral(launch)) {
    world.leave();
    // Where the launcher tells the size, rank 0 comes here too, and speaks for all.
    return { ...refusal(foreignLauncher(launch)), ...(!launch.size && { joined: false }) };
  }
  const result = await work(world);
  world.leave();
  if (world.size === 1 || (options.threads ?? 1) === 1) return result;
  const warning = unplaced("--threads: each rank has one thread, so start a rank for each core");
  return { ...result, warnings: [...result.warnings, warning] };
}
