// Fingerprints, checkpoints and ranks: from the user's options to the search's, and back.

import { responsesOf } from "../core/fairness.js";
import { namedByFairness } from "../core/symmetry.js";
import { difference } from "../explore/checkpoint/identity.js";
import { together } from "../explore/ranks/team.js";
import type { SearchOptions, SearchResult } from "../explore/search.js";
import { missProbability } from "../explore/store/fingerprint-shape.js";
import { type Identity } from "../host/checkpoints.js";
import type { Stops } from "../host/clock.js";
import { host } from "../host/current.js";
import { type Team } from "../host/ranks.js";
import type { Kernel } from "../kernel/compile.js";
import type { ScaleSummary } from "../result/scale.js";
import { InputError, unplaced, type Diagnostic } from "../source/diagnostic.js";
import { conclude } from "./conclude.js";
import { encodingOf, identify, recheckOf } from "./identity.js";
import type { CheckOptions, ScaleOptions } from "./options.js";
import type { Subject } from "./subject.js";

type Options = CheckOptions & ScaleOptions;

const CHECKPOINT_SECONDS = 300;

export async function scaleOptions(
  subject: Subject,
  kernel: Kernel,
  options: Options,
  team: Team,
  stops: Stops,
): Promise<Partial<SearchOptions>> {
  const { store, checkpoint: folder, checkpointEvery: seconds = CHECKPOINT_SECONDS } = options;
  together(team, () => {
    if (folder !== undefined || options.checkpointEvery === undefined) return;
    throw new InputError(unplaced("--checkpoint-every needs --checkpoint, to name the folder"));
  });
  if (folder === undefined && !options.mpi) return { store };
  const [found] = await Promise.allSettled([identify(subject, kernel, options, team.size, stops)]);
  const identity = together(team, () => {
    if (found.status === "rejected") throw found.reason;
    return found.value;
  });
  const settings = {
    ...identity.settings,
    "--checkpoint": folder === undefined ? "unset" : "set",
    "--max-states": String(options.maxStates ?? "unset"),
    "--max-depth": String(options.maxDepth ?? "unset"),
  };
  requireAgreement(team, { ...identity, settings, probe: "" });
  // What stopped a probe stops the search at once too, so the folder is left as it is.
  const saves = folder !== undefined && team.gather(identity.probe).every(Boolean);
  const { name, usableMemory } = host().machine;
  const neighbours = team.gather(name()).filter((each) => each === name()).length;
  return {
    store,
    team,
    memory: usableMemory(options.memory, neighbours),
    checkpoint: saves
      ? { path: folder, seconds, identity, recheck: recheckOf(subject) }
      : undefined,
  };
}

/**
 * Up to format 2, the scalarsets that fairness names were not permuted. A search that was saved like
 * that goes on like that, except from format 1, whose levels are expanded again anyway.
 */
export async function asCheckpointed(
  subject: Subject,
  folder: string,
  team: Team,
): Promise<Subject> {
  const named = namedByFairness(subject.model);
  const older = {
    ...subject,
    scalarsets: subject.scalarsets.filter((set) => !named.includes(set)),
  };
  const isInDoubt = team.rank === 0 && older.scalarsets.length < subject.scalarsets.length;
  const [saved] = team.gather(isInDoubt ? await host().peekCheckpoint?.(folder) : undefined);
  return saved && saved.version > 1 && saved.identity.encoding === encodingOf(older)
    ? older
    : subject;
}

function requireAgreement(team: Team, own: Identity): void {
  team.gather(own).forEach((theirs, rank, [first]) => {
    const other =
      difference(theirs, first) ?? (theirs.code !== first.code && "another version of Fenceline");
    if (!other) return;
    throw new InputError(unplaced(`--mpi: unlike rank 0, rank ${rank} runs with ${other}`));
  });
}

/** For a search that was complete, but could not judge the responses. All else is still reported. */
export function concludeWithoutResponses(
  subject: Subject,
  result: SearchResult,
  warnings: Diagnostic[],
): ReturnType<typeof conclude> {
  const { model } = subject;
  for (const name of new Set(responsesOf(model).map((each) => each.name))) {
    const message =
      `"${name}" is about fair runs, and so needs the exact store on a single rank; ` +
      "check it on a smaller model, and leave it out here with --skip";
    warnings.push(unplaced(message, model.span.source.name));
  }
  const rest = conclude(subject, { ...result, ending: { kind: "complete" } });
  return rest.verdict === "pass" ? { ...rest, verdict: "incomplete", limit: "property" } : rest;
}

export function summarize(result: SearchResult, options: Options): ScaleSummary {
  const { checkpoint: depths = { resumedAt: -1, savedAt: -1 }, states, shares } = result;
  const { store, mpi, checkpoint: folder } = options;
  const orNull = (depth: number): number | null => (depth < 0 ? null : depth);
  return {
    ...(store === "fingerprint" && { missProbability: missProbability(states) }),
    ...(mpi && { ranks: shares }),
    ...(folder !== undefined && {
      checkpoint: { folder, resumedAt: orNull(depths.resumedAt), savedAt: orNull(depths.savedAt) },
    }),
  };
}
