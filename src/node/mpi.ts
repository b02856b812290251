// Open MPI, called through koffi. An error in any call ends the whole job, which is MPI's default.

import { sum } from "../explore/ranks/team.js";
import { type Swapped, type World } from "../host/ranks.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import { loadKoffi, type Library } from "./koffi.js";
import { isOneOfSeveral, launchOf } from "./launcher.js";

const LIBRARY = process.platform === "darwin" ? "libmpi.40.dylib" : "libmpi.so.40";

const refusal = (message: string): InputError => new InputError(unplaced(`--mpi ${message}`));

async function loadLibrary(): Promise<Library> {
  const koffi = await loadKoffi();
  if (!koffi) {
    throw refusal("needs the optional package koffi: run 'npm install --include=optional'");
  }
  const name = process.env.FENCELINE_LIBMPI ?? LIBRARY;
  try {
    // Open MPI's plug-ins look its symbols up globally.
    const library = koffi.load(name, { global: true });
    library.symbol("ompi_mpi_comm_world", "void *");
    return library;
  } catch {
    throw refusal(
      `needs Open MPI, but ${name} cannot be loaded as that: install it, as with ` +
        "'apt install openmpi-bin', or set FENCELINE_LIBMPI to the library's path",
    );
  }
}

export async function joinWorld(): Promise<World> {
  const library = await loadLibrary();
  const { serialize, deserialize } = await import("node:v8");
  const [world, byte] = ["ompi_mpi_comm_world", "ompi_mpi_byte"].map((name) =>
    library.symbol(name, "void *"),
  );
  /** In `signature`, an `i` is an int and a `p` is a pointer. */
  const bind = (name: string, signature: string): ((...args: unknown[]) => void) => {
    const types = [...signature].map((letter) => (letter === "i" ? "int" : "void *"));
    const call = library.func(`int MPI_${name}(${types.join(", ")})`);
    return (...args) => {
      const status = call(...args);
      if (status !== 0) throw new Error(`MPI_${name} failed with error ${status}`);
    };
  };
  const ask = (name: string, ...args: unknown[]): number => {
    const answer = new Int32Array(1);
    bind(name, "p".repeat(args.length + 1))(...args, answer);
    return answer[0];
  };

  if (ask("Initialized")) throw refusal("can be used only once in a process");
  bind("Init", "pp")(null, null);
  const [rank, size] = [ask("Comm_rank", world), ask("Comm_size", world)];
  const [allGather, allGatherV] = [bind("Allgather", "pippipp"), bind("Allgatherv", "pipppppp")];
  const [allToAll, allToAllV] = [bind("Alltoall", "pippipp"), bind("Alltoallv", "ppppppppp")];

  function gather<T>(value: T): T[] {
    const own = serialize(value);
    const lengths = new Int32Array(size);
    allGather(Int32Array.of(own.length), 4, byte, lengths, 4, byte, world);
    const total = sum([...lengths]);
    if (total >= 2 ** 31) throw new Error(`${total} bytes are too many to gather`);
    const starts = new Int32Array(size);
    for (let at = 1; at < size; at++) starts[at] = starts[at - 1] + lengths[at - 1];
    const all = Buffer.alloc(total);
    allGatherV(own, own.length, byte, all, lengths, starts, byte, world);
    return Array.from(starts, (start, at) => deserialize(all.subarray(start, start + lengths[at])));
  }

  function swap(
    outgoing: Uint8Array,
    sent: Int32Array,
    incoming: Uint8Array,
    own: number,
  ): Swapped {
    const [told, heard] = [new Int32Array(2 * size).fill(own), new Int32Array(2 * size)];
    sent.forEach((length, at) => (told[2 * at] = length));
    allToAll(told, 8, byte, heard, 8, byte, world);
    const lengths = sent.map((_, at) => heard[2 * at]);
    const starts = sent.map((_, at) => (at * outgoing.length) / size);
    allToAllV(outgoing, sent, starts, byte, incoming, lengths, starts, byte, world);
    return { lengths, flags: sent.reduce((all, _, at) => all | heard[2 * at + 1], 0) };
  }

  const launch = size === 1 ? launchOf() : undefined;
  const foreignLauncher =
    launch && isOneOfSeveral(launch)
      ? { name: launch.launcher, tellsSize: Boolean(launch.size) }
      : undefined;
  return { rank, size, gather, swap, foreignLauncher, leave: bind("Finalize", "") };
}
