// A `.coh` protocol as a problem.

import type { ScalarsetType } from "../core/types.js";
import { isStandard } from "../protocol/chip/shape.js";
import { checkProtocol } from "../protocol/check/protocol.js";
import { propertyNames } from "../protocol/check/properties.js";
import { configure, type ConfigOptions } from "../protocol/lower/configuration.js";
import { Obligations } from "../protocol/lower/obligations.js";
import { lowerProtocol, type Protocol } from "../protocol/lower/protocol.js";
import type { Specification } from "../protocol/spec/specification.js";
import { counted, InputError, unplaced } from "../source/diagnostic.js";
import type { Source } from "../source/source.js";
import { withSlots } from "./abstraction/bags.js";
import { withShares } from "./abstraction/counters.js";
import { withLateValues } from "./abstraction/late-values.js";
import { checkFeatures } from "./conditions/features.js";
import { growingRanges } from "./conditions/growth.js";
import {
  checkBlocksApart,
  checkUseOfSize,
  ProtocolText,
  SIZE,
} from "./conditions/protocol-text.js";
import { checkDataIndependent } from "./conditions/values.js";
import { listed, type Problem } from "./problem.js";
import { objectionTo, refuse } from "./scope.js";

const SAFETY = ["swmr", "data-value", "unhandled-message"];
/** Only the mesh needs these, and a protocol that is in scope cannot measure it. */
const UNUSED = ["WIDTH", "HOME"];
const OVERFLOW = "network-overflow";

/** It is lowered at this size and the next. They are odd ones, so that no fixed range matches by chance. */
const SOME_SIZE = 13;

export function protocolProblem(
  source: Source,
  spec: Specification,
  options: ConfigOptions & { readonly over?: string; readonly skip?: readonly string[] },
): Problem {
  if ((options.over ?? SIZE) !== SIZE) {
    throw new InputError(unplaced(`--over: a protocol is proved over ${SIZE}`, source.name));
  }
  const checked = checkProtocol(spec);
  const configuration = configure(checked, options);
  const { skipped, waived } = new Obligations(spec, configuration, options.skip ?? [], true);
  const names = [...new Set(propertyNames(spec))];
  const isSafety = (name: string): boolean =>
    SAFETY.includes(name) || spec.properties.get(name)?.kind === "invariant";
  const covered = names.filter((name) => isSafety(name) && !skipped.has(name) && !waived.has(name));
  const uncovered = names.filter((name) => !covered.includes(name));
  // A property that the protocol itself skips may count at another size, so that is left to it.
  const skip = [
    ...(options.skip ?? []),
    ...uncovered.filter((name) => name !== OVERFLOW && (waived.has(name) || !isSafety(name))),
  ];
  const isClaim = (name: string): boolean =>
    (spec.properties.get(name)?.kind ?? "cover") !== "cover";
  const text = new ProtocolText(spec, configuration.settings);
  const parameters = Object.fromEntries(
    Object.entries(configuration.parameters).filter(([name]) => !UNUSED.includes(name)),
  );
  let lowered: Protocol[] | undefined;
  const lowerTwice = (): Protocol[] =>
    (lowered ??= [SOME_SIZE, SOME_SIZE + 1].map((size) => {
      const define = { ...options.define, [SIZE]: size };
      return lowerOrRefuse(spec, () => lowerProtocol(checked, { ...options, define, skip }));
    }));
  return {
    ...{ source, over: SIZE, covered, skip, parameters },
    uncovered: uncovered.filter((name) => isStandard(name) || isClaim(name)),
    prepare: (slots) => {
      checkFeatures(spec, configuration.parameters);
      checkUseOfSize(text);
      const [protocol, next] = lowerTwice();
      checkSymmetric(text, protocol);
      const capacities = [...spec.networks.values()].map(({ name }) => name);
      const growing = growingRanges([protocol.model, next.model], SOME_SIZE, capacities);
      const slotted = withSlots(protocol, (type) => growing.has(type), slots);
      return withLateValues(withShares(slotted, growing), protocol.chip.cores.waiting.name);
    },
    describeScope: (open) => describeScope(open, parameters),
    extensions: () => [
      {
        constant: "BLOCKS",
        frees: ["CAPACITY", "ONE_HOME"],
        objection: objectionTo(() => {
          if (parameters.BLOCKS !== 1) refuse(spec.name, "the argument starts from one block");
          if (parameters.DRF)
            refuse(spec.name, "a fence of a data-race-free core joins all blocks");
          checkBlocksApart(text);
        }),
      },
      { constant: "VALUES", objection: objectionTo(() => checkValues(text, lowerTwice()[0])) },
    ],
  };
}

const NOUNS = { TILES: "tile", BLOCKS: "block", VALUES: "value", WORDS: "word" };

function describeScope(open: readonly string[], parameters: Problem["parameters"]): string {
  const nouns = Object.entries(NOUNS);
  const any = nouns.filter(([name]) => open.includes(name)).map(([, noun]) => `${noun}s`);
  const fixed = nouns
    .filter(([name]) => !open.includes(name))
    .map(([name, noun]) => counted(Number(parameters[name]), noun).replace(/^1 /, "one "));
  return `any number of ${listed(any)}; ${listed(fixed)}`;
}

function lowerOrRefuse(spec: Specification, lower: () => Protocol): Protocol {
  try {
    return lower();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return refuse(spec.name, `at ${SOME_SIZE} tiles or more, ${error.diagnostic.message}`);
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

function checkValues(text: ProtocolText, { chip, model, spec }: Protocol): void {
  const use = text.useOf(["VALUES"]);
  if (use) refuse(use, "the protocol reads VALUES");
  if (chip.shape.value.kind !== "scalarset") {
    refuse(spec.name, "there is only one value, or the protocol tells them apart by number");
  }
  checkDataIndependent(model, chip.shape.value as ScalarsetType);
}
