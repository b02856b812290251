import type { Sources } from "../source/source.js";
import type { Digest } from "../trace/file.js";

/** XXH64. Only traces need it, so it is loaded late. */
export async function loadDigest(): Promise<Digest> {
  return (await import("../kernel/byte-hash.js")).hashText;
}

export const hashSources = (sources: Sources, digest: Digest): string =>
  digest(sources.map(({ text }) => text).join("\0"));
