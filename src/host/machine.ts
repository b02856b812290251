import type { Diagnostic } from "../source/diagnostic.js";

/** The cores and the memory. All sizes are in bytes. */
export interface Computer {
  /** Tells the ranks on this machine from those on others. */
  name(): string;
  usableCores(): number;
  totalMemory(): number;
  /** What each of `sharers` processes may store: what was `asked`, but never more than there is. */
  usableMemory(asked?: number, sharers?: number): number;
  /** Whether others have taken so much memory meanwhile that the system may soon end a process. */
  isMemoryShort(): boolean;
  /** As `to.set(from, offset)` for ranges that do not overlap, but fast on shared memory too. */
  copyBytes(from: Uint8Array, to: Uint8Array, offset: number): void;
  /** Asks that a memory, up to the size that it may grow to, be mapped in huge pages. */
  adviseHugePages?(memory: WebAssembly.Memory, bytes: number): Promise<void>;
  /** Is present only if the address space is limited, as by `ulimit -v`. */
  readonly addressSpace?: AddressSpace;
}

/** A limit that also counts memory which is only reserved. */
export interface AddressSpace {
  /** What a further thread reserves. */
  readonly threadBytes: number;
  /** What a WebAssembly memory reserves besides its own size. */
  memoryOverhead(): number;
  /** What may still be shared out. If that is less than `wanted`, it first frees what it can. */
  left(wanted?: number): number;
  /** Throws an `InputError` unless so many bytes are left. */
  require(bytes: number): void;
  /** Notes that this thread has reserved memories, which stay reserved until they are released. */
  noteReservation(): void;
  /** Frees the memories of this thread's earlier searches. */
  release(): void;
  /** Says that the limit is too low, and what to do about it. */
  describeShortage(): Diagnostic;
}
