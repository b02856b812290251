// A `.coh` protocol as a problem.

import { valueCount, type ScalarsetType, type Type } from "../core/types.js";
import { isStandard, type Shape } from "../protocol/chip/shape.js";
import type { CheckedProtocol } from "../protocol/check/checked.js";
import { checkProtocol } from "../protocol/check/protocol.js";
import { propertyNames } from "../protocol/check/properties.js";
import {
  configure,
  type ConfigOptions,
  type Configuration,
} from "../protocol/lower/configuration.js";
import { Obligations } from "../protocol/lower/obligations.js";
import { lowerProtocol, type Protocol } from "../protocol/lower/protocol.js";
import type { Specification } from "../protocol/spec/specification.js";
import { counted, InputError, unplaced } from "../source/diagnostic.js";
import type { Source } from "../source/source.js";
import { withSlots } from "./abstraction/bags.js";
import { withShares } from "./abstraction/counters.js";
import { withLateValues } from "./abstraction/late-values.js";
import { withOpenConstants } from "./abstraction/open-constants.js";
import { checkFeatures } from "./conditions/features.js";
import { growingRanges, type Bounds } from "./conditions/growth.js";
import {
  checkBlocksApart,
  checkExemptions,
  checkUseOfSize,
  isSafety,
  ProtocolText,
  SIZE,
} from "./conditions/protocol-text.js";
import { checkConstantsFit, checkNoNumberSets } from "./conditions/ranges.js";
import { checkDataIndependent } from "./conditions/values.js";
import { listed, type Problem } from "./problem.js";
import { objectionTo, refuse } from "./scope.js";

/** A protocol that is in scope cannot measure the mesh, so these matter only if it reads them. */
const MESH = ["WIDTH", "HOME"];
const OVERFLOW = "network-overflow";

/** A protocol is lowered at this size and the next, which few fixed ranges will match by chance. */
const SOME_SIZE = 13;
/** No focus is smaller, so every smaller size is searched. */
const LEAST_FOCUS = 3;

type Options = ConfigOptions & { readonly over?: string; readonly skip?: readonly string[] };

export function protocolProblem(source: Source, spec: Specification, options: Options): Problem {
  if ((options.over ?? SIZE) !== SIZE) {
    throw new InputError(unplaced(`--over: a protocol is proved over ${SIZE}`, source.name));
  }
  const checked = checkProtocol(spec);
  const configuration = configure(checked, options);
  const { skipped, waived } = new Obligations(spec, configuration, options.skip ?? [], true);
  const names = [...new Set(propertyNames(spec))];
  const covered = names.filter(
    (name) => isSafety(spec, name) && !skipped.has(name) && !waived.has(name),
  );
  const uncovered = names.filter((name) => !covered.includes(name));
  // A property that the protocol itself skips may count at another size, so that is left to it.
  const skip = [
    ...(options.skip ?? []),
    ...uncovered.filter((name) => name !== OVERFLOW && (waived.has(name) || !isSafety(spec, name))),
  ];
  const isClaim = (name: string): boolean =>
    (spec.properties.get(name)?.kind ?? "cover") !== "cover";
  const written = new ProtocolText(spec, configuration.settings);
  const parameters = Object.fromEntries(
    Object.entries(configuration.parameters).filter(
      ([name]) => !MESH.includes(name) || written.useOf([name]),
    ),
  );
  let known: Symbolic | undefined;
  const symbolic = (): Symbolic =>
    (known ??= lowerSymbolically(checked, configuration, { ...options, skip }));
  return {
    ...{ source, over: SIZE, covered, skip, parameters },
    uncovered: uncovered.filter((name) => isStandard(name) || isClaim(name)),
    prepare: (slots) => {
      const { protocol, growing } = symbolic();
      const slotted = withSlots(protocol, (type) => growing.has(type), slots);
      return withLateValues(withShares(slotted, growing), protocol.chip.cores.waiting.name);
    },
    describeScope: (open) => describeScope(open, symbolic().protocol.chip.shape),
    extensions: () => [
      {
        constant: "BLOCKS",
        frees: ["CAPACITY", "ONE_HOME"],
        objection: objectionTo(() => {
          const { address, capacity, isDataRaceFree } = symbolic().protocol.chip.shape;
          if (valueCount(address) > 1 || capacity < 1) {
            refuse(spec.name, "the argument starts from one block, for which a cache has room");
          }
          if (isDataRaceFree) {
            refuse(spec.name, "a fence of a data-race-free core joins all blocks");
          }
          checkBlocksApart(symbolic().text);
        }),
      },
      { constant: "VALUES", objection: objectionTo(() => checkValues(symbolic())) },
    ],
  };
}

/** The sizes are read from the chip, since a protocol may declare them as constants. */
function describeScope(open: readonly string[], shape: Shape): string {
  const nouns = [
    ["TILES", "tile", shape.cache],
    ["BLOCKS", "block", shape.address],
    ["VALUES", "value", shape.value],
    ["WORDS", "word", shape.word],
  ] as const;
  const any = nouns.filter(([name]) => open.includes(name)).map(([, noun]) => `${noun}s`);
  const fixed = nouns
    .filter(([name]) => !open.includes(name))
    .map(([, noun, type]) => counted(valueCount(type), noun).replace(/^1 /, "one "));
  return `any number of ${listed(any)}; ${listed(fixed)}`;
}

/** A protocol at some size, with all that is different at any other size. */
interface Symbolic {
  readonly text: ProtocolText;
  readonly protocol: Protocol;
  readonly growing: ReadonlyMap<Type, Bounds>;
}

function lowerSymbolically(
  given: CheckedProtocol,
  configuration: Configuration,
  options: Options,
): Symbolic {
  const at = (size: number | string | boolean): Options => ({
    ...options,
    define: { ...options.define, [SIZE]: size },
  });
  checkFeatures(given.spec, configuration.parameters);
  checkExemptions(given.spec, (config) =>
    unlessInvalid(given.spec, () => {
      const size = configure(given, { config }).parameters[SIZE];
      return configure(given, at(size)).names.includes(config);
    }),
  );
  const spec = withOpenConstants(given.spec);
  const text = new ProtocolText(spec, configuration.settings);
  checkUseOfSize(text);
  const checked = spec === given.spec ? given : unlessInvalid(spec, () => checkProtocol(spec));
  checkNoNumberSets(checked);
  const [protocol, next, smallest] = [SOME_SIZE, SOME_SIZE + 1, LEAST_FOCUS].map((size) =>
    unlessInvalid(spec, () => lowerProtocol(checked, at(size))),
  );
  checkSymmetric(text, protocol);
  checkConstantsFit(smallest.model);
  const capacities = [...spec.networks.values()].map(({ name }) => name);
  const growing = growingRanges([protocol.model, next.model], SOME_SIZE, capacities);
  return { text, protocol, growing };
}

function unlessInvalid<T>(spec: Specification, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return refuse(spec.name, `${SIZE} cannot be left open: ${error.diagnostic.message}`);
  }
}

function checkSymmetric(text: ProtocolText, { chip, spec }: Protocol): void {
  if (chip.shape.cache.kind === "scalarset") return;
  const cause = "by their numbers, or by a loop whose order matters";
  refuse(
    text.useOf(["number"]) ?? chip.cache.table.controller.name,
    `${spec.name.text} tells its caches apart ${cause}`,
  );
}

function checkValues({ text, protocol: { chip, model, spec } }: Symbolic): void {
  const use = text.useOf(["VALUES"]);
  if (use) refuse(use, "the protocol reads VALUES");
  if (chip.shape.value.kind !== "scalarset") {
    refuse(spec.name, "there is only one value, or the protocol tells them apart by number");
  }
  checkDataIndependent(model, chip.shape.value as ScalarsetType);
}
