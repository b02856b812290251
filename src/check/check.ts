// A subject in, a confirmed result out.

import { responsesOf } from "../core/fairness.js";
import type { Model } from "../core/model.js";
import type { Asymmetry } from "../core/order/survey.js";
import { lossOfSymmetry } from "../core/symmetry.js";
import { ALONE, sum } from "../explore/ranks/team.js";
import { search, type SearchOptions, type SearchResult } from "../explore/search.js";
import { type Team } from "../host/ranks.js";
import type { Site } from "../kernel/code/context.js";
import { compileKernel, type Kernel } from "../kernel/compile.js";
import { FUEL } from "../kernel/interface.js";
import { Permuter } from "../kernel/permuter.js";
import type { CheckedResult, RuleResult } from "../result/result.js";
import type { ScaleSummary } from "../result/scale.js";
import { diagnose, figure, reject, unplaced, type Diagnostic } from "../source/diagnostic.js";
import { locate, type Span } from "../source/source.js";
import type { Confirmed, Expected } from "../trace/failure.js";
import { conclude, isComplete } from "./conclude.js";
import { BrokenSymmetry, failsAs } from "./confirm.js";
import { searchOptions, secondsSince } from "./limits.js";
import type { CheckOptions, ScaleOptions } from "./options.js";
import {
  BrokenReduction,
  reducing,
  subfolderOf,
  WHY_UNCONFIRMED,
  WHY_UNREDUCED,
  type Extent,
} from "./reducing.js";
import { Stopped, untilAnyStopped } from "./stops.js";
import type { Subject } from "./subject.js";

export interface Expecting {
  /** Is reported if it is one of several that tie for the first failure. Not for `mpi`. */
  readonly expected?: Expected;
}

interface SubjectOptions extends CheckOptions, ScaleOptions, Expecting {
  readonly team?: Team;
  /** The subject's kernel, and who is shown its states. A search with less symmetry uses neither. */
  readonly prepared?: { readonly kernel: Kernel } & Pick<SearchOptions, "onStates">;
}

type Checked = CheckedResult & ScaleSummary & { readonly confirmed?: Confirmed };

/**
 * The engine's result, not yet in the language's own terms. Where the model turns out to tell the
 * members of a scalarset apart, the search starts again without permuting those.
 */
export async function checkSubject(
  given: Subject,
  options: SubjectOptions,
  warnings: Diagnostic[],
  began: number,
): Promise<Checked> {
  const subject = options.checkpoint
    ? await (
        await import("./scale.js")
      ).asCheckpointed(given, options.checkpoint, options.team ?? ALONE)
    : given;
  let kept = subject.scalarsets;
  const giveUp = (asymmetry: Asymmetry, isCostly = false): void => {
    const lost = kept.filter((set) => asymmetry.scalarsets.includes(set));
    kept = kept.filter((set) => !lost.includes(set));
    // A language that rules out asymmetry gets here only by a fault behind a quantifier's early exit.
    if (lost.length > 0 && (subject.order || isCostly)) {
      warnings.push(lossOfSymmetry({ ...asymmetry, scalarsets: lost }));
    }
  };
  subject.order?.asymmetries.forEach((asymmetry) => giveUp(asymmetry));
  const file = subject.model.span.source.name;
  let extent: Extent | undefined = options.reduce ? "all" : undefined;
  for (;;) {
    const subfolder = subfolderFor(subject, kept) + subfolderOf(extent);
    const checkpoint = options.checkpoint && options.checkpoint + subfolder;
    const prepared = kept.length === subject.scalarsets.length ? options.prepared : undefined;
    try {
      let searched = { ...subject, scalarsets: kept };
      if (extent) {
        const { team = ALONE } = options;
        searched = await untilAnyStopped(
          team,
          searchOptions(options, began),
          await reducing(searched, extent),
        );
      }
      const result = await check(searched, { ...options, checkpoint, prepared }, warnings, began);
      if (extent === "forgetting" && result.verdict === "incomplete") {
        warnings.push(unplaced(WHY_UNCONFIRMED, file));
      }
      return result;
    } catch (error) {
      if (error instanceof BrokenSymmetry) giveUp(error.asymmetry, error.isCostly);
      else if (error instanceof BrokenReduction) {
        extent = error.extent;
        if (extent === "none") warnings.push(unplaced(WHY_UNREDUCED, file));
      } else if (!(error instanceof Stopped)) throw error;
      else return stoppedEarly(error, file, warnings, began);
    }
  }
}

/** A search with less symmetry is another search, so it cannot share the first one's checkpoint. */
function subfolderFor({ scalarsets }: Subject, kept: Subject["scalarsets"]): string {
  if (kept.length === scalarsets.length) return "";
  const lost = scalarsets.flatMap((set, at) => (kept.includes(set) ? [] : [at + 1]));
  return kept.length === 0 ? "/without-symmetry" : `/without-scalarset-${lost.join("-")}`;
}

export function stoppedEarly(
  { limit, message }: Stopped,
  file: string,
  warnings: Diagnostic[],
  began: number,
): CheckedResult {
  warnings.push(unplaced(`${message} before the model was compiled`, file));
  return {
    ...{ verdict: "incomplete", limit, properties: [], file, warnings },
    ...{ states: 0, transitions: 0, depth: 0, complete: false },
    ...{ skipped: [], rules: [], symmetry: [] },
    resources: { seconds: secondsSince(began), threads: 1, memory: 0 },
  };
}

async function check(
  subject: Subject,
  options: SubjectOptions,
  warnings: Diagnostic[],
  began: number,
): Promise<Checked> {
  const { model, scalarsets, deadlock, order, reduction } = subject;
  const { team = ALONE, store, checkpoint, checkpointEvery, mpi, expected } = options;
  const limits = searchOptions(options, began);
  const kernel =
    options.prepared?.kernel ??
    (await untilAnyStopped(team, limits, () =>
      compileKernel(model, {
        scalarsets,
        orderChecks: order?.checks,
        deadlock,
        forget: reduction?.forgetting?.routine,
      }),
    ));
  const isScaled = [store, checkpoint, checkpointEvery, mpi].some((each) => each !== undefined);
  const scale = isScaled ? await import("./scale.js") : undefined;
  let result = await search(kernel.image, {
    ...limits,
    maxDepth: options.maxDepth,
    onStates: options.prepared?.onStates,
    permuter: responsesOf(model).length > 0 ? new Permuter(model, scalarsets) : undefined,
    isPreferred: expected && failsAs(subject, expected),
    ...(await scale?.scaleOptions(subject, kernel, options, team, limits)),
  });
  const { ending, states, depth, firings, threads, memory } = result;
  if (ending.kind === "exhausted") warnings.push(gaveUpAt(kernel.sites[ending.site - 1], subject));
  warnings.push(...result.warnings);
  if (ending.kind === "complete" && states === 0) {
    refuseWithoutStart(model);
  }
  const isUnjudged = ending.kind === "limit" && ending.limit === "property";
  const judge = (): ReturnType<typeof conclude> =>
    isUnjudged && scale
      ? scale.concludeWithoutResponses(subject, result, warnings)
      : conclude(subject, result, expected);
  const hasPath = "path" in ending || ending.kind === "startFault";
  const conclusion = await untilAnyStopped(team, hasPath ? limits : {}, judge).catch((error) => {
    if (!(error instanceof Stopped)) throw error;
    result = withoutTrace(result, error);
    return judge();
  });
  if (result.ending.kind === "limit" && result.ending.hidesFailure) {
    warnings.push(unplaced(UNTRACED, model.span.source.name));
  }
  return {
    ...conclusion,
    file: model.span.source.name,
    warnings,
    states,
    transitions: sum(firings),
    depth,
    complete: isUnjudged || isComplete(result),
    skipped: subject.skipped,
    rules: ruleResults(model, firings),
    symmetry: scalarsets.map(({ name }) => name),
    ...(options.reduce && {
      reduction: {
        forgotten: reduction?.forgetting?.names ?? [],
        postponed: reduction?.postponed ?? [],
      },
    }),
    resources: { seconds: secondsSince(began), threads, memory },
    ...scale?.summarize(result, options),
  };
}

export const UNTRACED =
  "the search found a state that fails, but was stopped before it had confirmed a run to it; " +
  "give it more time to see the counter-example";

/** No failure is reported that the interpreter has not seen. */
const withoutTrace = (result: SearchResult, { limit }: Stopped): SearchResult => ({
  ...result,
  ending: { kind: "limit", limit, hidesFailure: true },
  goalsHold: [],
  responsesHold: [],
});

/** Throws where the search may get further with less symmetry. */
function gaveUpAt(site: Site, { scalarsets, order }: Subject): Diagnostic {
  const { span } = site;
  if (site.kind === "ties") {
    const reason = "finding the canonical forms of one state's successors takes too much work";
    throw new BrokenSymmetry({ scalarsets: [site.scalarset], span, reason }, true);
  }
  if (site.kind === "order") {
    const reason =
      "in a reachable state, the result of this loop may depend on the order of its turns";
    throw new BrokenSymmetry({ scalarsets: site.scalarsets, span, reason });
  }
  if (order && scalarsets.length > 0) {
    const reason = "trying every member here takes too much work";
    throw new BrokenSymmetry({ scalarsets, span, reason });
  }
  return outOfFuel(span);
}

export const outOfFuel = (span: Span): Diagnostic =>
  diagnose(span, `gave up here: one state takes over ${figure(FUEL)} loop turns and calls`);

export const refuseWithoutStart = ({ span }: Model): never =>
  reject(span, "no start state exists or meets the assumptions, so there is nothing to check");

export const ruleResults = ({ rules }: Model, firings: readonly number[]): RuleResult[] =>
  rules.map(({ name, span }, at) => ({ name, line: locate(span).line, fired: firings[at] }));
