// What a search is, so that a checkpoint or another rank can be told to belong to it. Checkpoints
// hold these entries, and later releases must compute the same ones: see test/fixtures/checkpoints.

import { stateType } from "../core/places.js";
import {
  componentsOf,
  isSimple,
  lowest,
  partsOf,
  perType,
  valueCount,
  type Type,
} from "../core/types.js";
import { search } from "../explore/search.js";
import { describeShortage } from "../explore/store/allocation.js";
import type { Identity, Recheck } from "../host/checkpoints.js";
import type { Stops } from "../host/clock.js";
import { hashBytes, hashText } from "../kernel/byte-hash.js";
import { compareBytes } from "../kernel/bytes.js";
import type { Kernel, KernelImage } from "../kernel/compile.js";
import { bitsOf, elementOffset, fieldOffset } from "../kernel/layout.js";
import { InputError } from "../source/diagnostic.js";
import type { Source } from "../source/source.js";
import type { CheckOptions, ScaleOptions } from "./options.js";
import type { Subject } from "./subject.js";

const PROBE_STATES = 2000;
const PROBE_BYTES = 16 << 20;
const PROBE_SHARDS = 64;

/** Its `probe` is empty without a checkpoint, and if one of the `stops` came first. */
export async function identify(
  subject: Subject,
  { code, image }: Kernel,
  options: CheckOptions & ScaleOptions,
  ranks: number,
  stops: Stops,
): Promise<Identity> {
  return {
    settings: settingsOf(subject, options, ranks),
    code: hashBytes(code).toString(16),
    text: hashSources(sourcesOf(subject)),
    encoding: encodingOf(subject),
    probe: options.checkpoint === undefined ? "" : await probe(image, stops),
  };
}

const sourcesOf = ({ model, imports = [] }: Subject): Source[] => [model.span.source, ...imports];

const hashSources = (sources: readonly Source[]): string =>
  hashText(sources.map(({ text }) => text).join("\0"));

/**
 * Format 1 did not check the block that a store finds, or the order of a Murphi loop's turns, and it
 * kept the edges of unreliable steps.
 */
export function recheckOf(subject: Subject): Recheck | undefined {
  const { language, order, scalarsets } = subject;
  const checksOrder = order && order.checks.size > 0 && scalarsets.length > 0;
  if (language !== "protocol" && !checksOrder) return undefined;
  return { version: 1, text: hashSources(subject.firstReleased?.() ?? sourcesOf(subject)) };
}

function settingsOf(
  { settings, language, skipped }: Subject,
  { store = "exact", detail, reduce }: CheckOptions & ScaleOptions,
  ranks: number,
): Identity["settings"] {
  const { define = {}, config, symmetry, deadlock, dialect, loopLimit } = settings;
  const flags = { config, symmetry, deadlock, dialect, "loop-limit": loopLimit, store };
  const entries = [
    ...Object.entries(define).map(([name, value]) => [`-D ${name}`, value]),
    ...Object.entries(flags).map(([name, value]) => [`--${name}`, value]),
    ["--skip", skipped.toSorted().join(" and ") || undefined],
    // A page shows which cells were used, and so a protocol is compiled to note that.
    ["--html", detail && language === "protocol" ? "set" : undefined],
    ["--reduce", reduce ? "set" : undefined],
    ["a rank count of", ranks],
  ];
  return Object.fromEntries(
    entries.filter(([, value]) => value !== undefined).map(([name, value]) => [name, `${value}`]),
  );
}

/** What each bit of a state means, what is permuted, and which hit and goal is whose. */
export function encodingOf({ model, scalarsets }: Subject): string {
  const shapeOf = (type: Type): unknown => {
    if (type.kind === "record") {
      return type.fields.map(({ name }, at) => [name, fieldOffset(type, at)]);
    }
    if (type.kind === "array") return [digestOf(type.index), elementOffset(type, 1)];
    if (type.kind === "multiset") return [type.capacity, elementOffset(type, 1)];
    const parts = partsOf(type).map((part) => (part.kind === "enum" ? part.members : part.size));
    return isSimple(type) && [lowest(type), valueCount(type), parts];
  };
  const digestOf: (type: Type) => string = perType((type) =>
    hashText(JSON.stringify([bitsOf(type), shapeOf(type), componentsOf(type).map(digestOf)])),
  );
  const names = [...scalarsets, ...model.properties, ...model.marks].map(({ name }) => name);
  return hashText(JSON.stringify([digestOf(stateType(model)), names]));
}

/** Searches the first levels, for their representatives, where those are routed, and the firings. */
async function probe(image: KernelImage, { deadline, signal }: Stops): Promise<string> {
  const { stateBytes } = image.map;
  const states: Uint8Array[] = [];
  const { ending, kernel, depth, firings, hits } = await search(image, {
    deadline,
    signal,
    threads: 1,
    shards: PROBE_SHARDS,
    memory: Infinity,
    maxStates: Math.min(PROBE_STATES, Math.ceil(PROBE_BYTES / stateBytes)),
    showsWholeLevels: true,
    onStates(packed) {
      for (let at = 0; at < packed.length; at += stateBytes) {
        states.push(packed.slice(at, at + stateBytes));
      }
    },
  });
  if (ending.kind === "limit" && ["time", "interrupt"].includes(ending.limit)) return "";
  // With fewer levels than usual, the search would be taken for another one.
  if (ending.kind === "limit" && ending.limit === "memory") {
    throw new InputError(describeShortage());
  }
  const routed = states.sort(compareBytes).map((state) => {
    const { box, hash } = kernel.route(state);
    return [Array.from(state, (byte) => byte.toString(16).padStart(2, "0")).join(""), box, hash];
  });
  return hashText(JSON.stringify([depth, firings, hits, routed]));
}
