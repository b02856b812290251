// What the program that started this process says about its job, before MPI is asked.

export interface Launch {
  readonly launcher: string;
  readonly rank: number;
  /** Not every launcher tells it. */
  readonly size?: number;
  /** Whether our output may go to a terminal of the launcher's own, wherever it ends up. */
  readonly fakesTerminal: boolean;
}

/** The innermost comes first, since `mpirun` may itself run under a scheduler. */
const LAUNCHERS = [
  {
    name: "Open MPI",
    rank: "OMPI_COMM_WORLD_RANK",
    size: "OMPI_COMM_WORLD_SIZE",
    fakesTerminal: true,
  },
  { name: "MVAPICH", rank: "MV2_COMM_WORLD_RANK", size: "MV2_COMM_WORLD_SIZE" },
  {
    name: "a PMI launcher, such as that of MPICH or Intel MPI",
    rank: "PMI_RANK",
    size: "PMI_SIZE",
  },
  { name: "Cray PALS", rank: "PALS_RANKID" },
  { name: "Cray ALPS", rank: "ALPS_APP_PE" },
  { name: "Slurm", rank: "SLURM_PROCID", size: "SLURM_STEP_NUM_TASKS" },
  { name: "a PMIx launcher", rank: "PMIX_RANK", fakesTerminal: true },
];

export function launchOf(env = process.env): Launch | undefined {
  const found = LAUNCHERS.find(({ rank }) => env[rank]);
  if (!found) return undefined;
  const size = found.size && env[found.size];
  return {
    launcher: found.name,
    rank: Number(env[found.rank]),
    size: size ? Number(size) : undefined,
    fakesTerminal: found.fakesTerminal ?? false,
  };
}

/** Whether other processes were started beside this one. */
export const isOneOfSeveral = ({ rank, size = 1 }: Launch): boolean => rank > 0 || size > 1;
