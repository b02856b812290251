import { DEADLOCK, type Subject, type WalkHints } from "../../check/subject.js";
import type { Rule } from "../../core/model.js";
import { soundSymmetry } from "../../core/symmetry.js";
import { checkProtocol } from "../../protocol/check/protocol.js";
import {
  lowerProtocol,
  type Protocol,
  type ProtocolOptions,
} from "../../protocol/lower/protocol.js";
import { judgeActivity, optionalActivity } from "../../protocol/present/activity.js";
import { boundCovers, judgeBounds } from "../../protocol/present/bounds.js";
import { watchCells, watchSnoops } from "../../protocol/present/coverage.js";
import { protocolNarrator } from "../../protocol/present/narrator.js";
import { presentResult } from "../../protocol/present/result.js";
import { protocolVocabulary } from "../../protocol/replay/vocabulary.js";
import type { Event } from "../../protocol/spec/table.js";
import type { Source } from "../../source/source.js";
import { sourcesOfFirstRelease } from "../inputs/first-release.js";
import { readSpecification } from "../inputs/models.js";
import type { ModelOptions } from "./options.js";
import { withDetail } from "./protocol-detail.js";

export const protocolSubject = (source: Source, options: ModelOptions): Subject =>
  loweredProtocol(source, options).subject;

export function loweredProtocol(
  source: Source,
  options: ModelOptions,
  variation: Pick<ProtocolOptions, "rewiring" | "showsResults"> = {},
): { subject: Subject; protocol: Protocol } {
  const skip = [...(options.skip ?? []), ...(options.deadlock === "off" ? [DEADLOCK] : [])];
  const imports: Source[] = [];
  const specification = readSpecification(source, (each) => imports.push(each));
  const { marks: snoops, ...lowered } = watchSnoops(
    lowerProtocol(checkProtocol(specification), {
      ...options,
      skip,
      ...variation,
      watchesActivity: true,
    }),
  );
  const watched = options.detail ? watchCells(lowered) : undefined;
  const protocol = watched ?? lowered;
  const { model, obligations, warnings } = protocol;
  const { config = "default", define = {}, symmetry = "exact" } = options;
  const subject: Subject = {
    language: "protocol",
    settings: { config, define, parameters: protocol.configuration.parameters, symmetry, skip },
    model,
    imports,
    firstReleased: () => sourcesOfFirstRelease(source),
    scalarsets: options.symmetry === "off" ? [] : soundSymmetry(model).scalarsets,
    // A protocol's deadlock is one of its invariants.
    deadlock: "off",
    skipped: [...obligations.skipped],
    warnings,
    narrator: protocolNarrator(protocol),
    walkHints: walkHintsOf(protocol),
    vocabulary: () => protocolVocabulary(protocol),
    optionalCovers: new Set([
      ...obligations.foreign,
      ...optionalActivity(protocol),
      ...snoops,
      ...boundCovers(protocol),
    ]),
    present: (result, confirmed) =>
      presentResult(
        protocol,
        judgeActivity(protocol, judgeBounds(protocol, result)),
        confirmed?.tag,
      ),
  };
  return { subject: watched ? withDetail(subject, watched) : subject, protocol };
}

/** The rows of one controller for one event are one kind of step. */
function walkHintsOf({ chip, origins }: Protocol): WalkHints {
  const eventOf = (rule: Rule): Event | undefined => origins.get(rule)?.event;
  return {
    actors: chip.cache.id,
    kindOf: eventOf,
    isSpontaneous: (rule) => eventOf(rule)?.kind !== "message",
    isEviction: (rule) => eventOf(rule)?.kind === "eviction",
  };
}
