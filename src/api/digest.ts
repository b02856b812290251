import type { Digest } from "../trace/file.js";
import type { Sources } from "./models.js";

/** XXH64. Only traces need it, so it is loaded late. */
export async function loadDigest(): Promise<Digest> {
  const { default: load } = await import("xxhash-wasm");
  const { h64ToString } = await load();
  return (text) => h64ToString(text);
}

export const hashSources = (sources: Sources, digest: Digest): string =>
  digest(sources.map(({ text }) => text).join("\0"));
