// One rank's levels, as frames in a file that only grows. A frame is three 32-bit numbers (its kind,
// one that is unused, and its length) and then its bytes.

import { closeSync, constants, fsyncSync, ftruncateSync, openSync } from "node:fs";
import type { CheckpointFrame } from "../../host/checkpoints.js";
import { Hasher } from "../../kernel/byte-hash.js";
import { readAll, writeAll } from "../disk.js";

export const LOG_NAME = /^levels-\d+\.bin$/;
export const logName = (rank: number): string => `levels-${rank}.bin`;

/** The start of a log. What follows it is no part of any checkpoint. */
export interface Extent {
  readonly length: number;
  readonly checksum: string;
}

const SCAN_BYTES = 1 << 20;
const HEADER_BYTES = 12;

export class Log {
  private readonly file: number;
  private readonly hasher = new Hasher();
  private length = 0;
  private cursor = 0;

  constructor(readonly path: string) {
    this.file = openSync(path, constants.O_RDWR | constants.O_CREAT);
  }

  get extent(): Extent {
    return { length: this.length, checksum: this.hasher.digest().toString(16) };
  }

  /** Takes in a part more of the first `length` bytes. Says whether the file had it. */
  scan(length: number): boolean {
    const part = Buffer.allocUnsafe(Math.min(SCAN_BYTES, length - this.length));
    if (!readAll(this.file, part, this.length)) return false;
    this.hasher.update(part);
    this.length += part.length;
    return true;
  }

  /** Drops what lies beyond the first `length` bytes. */
  cut(length: number): void {
    ftruncateSync(this.file, length);
  }

  /** Makes `next` start behind the first `length` bytes. */
  skip(length: number): void {
    this.cursor = length;
  }

  /** The next frame of what was scanned. */
  next(): CheckpointFrame {
    const header = new Uint32Array(HEADER_BYTES / 4);
    this.fill(new Uint8Array(header.buffer));
    const [kind, , length] = header;
    return { kind, bytes: this.fill(new Uint8Array(length)) };
  }

  private fill(bytes: Uint8Array): Uint8Array {
    const isWithin = this.cursor + bytes.length <= this.length;
    if (!isWithin || !readAll(this.file, bytes, this.cursor)) {
      throw new Error(`${this.path} ends within a level`);
    }
    this.cursor += bytes.length;
    return bytes;
  }

  append({ kind, bytes }: CheckpointFrame): void {
    for (const part of [new Uint8Array(Uint32Array.of(kind, 0, bytes.length).buffer), bytes]) {
      writeAll(this.file, part, this.length);
      this.hasher.update(part);
      this.length += part.length;
    }
  }

  sync(): void {
    fsyncSync(this.file);
  }

  close(): void {
    closeSync(this.file);
  }
}
