import { search } from "../explore/search.js";
import { ALONE, together, type Team } from "../explore/team.js";
import { compileKernel } from "../kernel/compile.js";
import { FUEL } from "../kernel/interface.js";
import type { CheckedResult, VerifyResult } from "../result/result.js";
import type { ScaleSummary } from "../result/scale.js";
import type { Recording } from "../result/saved-trace.js";
import { diagnose, figure, reject, type Diagnostic } from "../source/diagnostic.js";
import { locate, type Source } from "../source/source.js";
import type { Confirmed, Expected } from "../trace/failure.js";
import { Recorder } from "../trace/record.js";
import { BrokenSymmetry, conclude, failsAs, isComplete } from "./conclude.js";
import { loadDigest } from "./digest.js";
import type { Input } from "./input.js";
import { refusal } from "./invalid.js";
import { isProtocol, loadModel } from "./models.js";
import { needsLargeStack, onLargeStack } from "./large-stack.js";
import type { CheckOptions, ScaleOptions, VerifyOptions } from "./options.js";
import { murphiSubject } from "./murphi-subject.js";
import { protocolSubject } from "./protocol-subject.js";
import type { Subject } from "./subject.js";
import { searchOptions, secondsSince } from "./limits.js";

interface Expecting {
  /** Is reported if it is one of several that tie for the first failure. Not for `mpi`. */
  readonly expected?: Expected;
}

/** With `record`, a failure also comes in the form that a trace file keeps. */
export type RecordOptions = VerifyOptions & Expecting & { readonly record?: boolean };

export type Verified = VerifyResult & ScaleSummary & { recording?: Recording };

/** Checks a protocol or a Murphi model. Bad input is a result too; only our own fault is thrown. */
export async function verify(input: Input, options: RecordOptions = {}): Promise<Verified> {
  if (!options.mpi) return verifyAs(ALONE, input, options);
  const { onRanks } = await import("./ranks.js");
  return onRanks(input, options, (team) => verifyAs(team, input, options));
}

async function verifyAs(team: Team, input: Input, options: RecordOptions): Promise<Verified> {
  const began = performance.now();
  const warnings: Diagnostic[] = [];
  let source: Source | undefined;
  try {
    const subject = together(team, () => {
      source = loadModel(input);
      return (isProtocol(source) ? protocolSubject : murphiSubject)(source, options);
    });
    warnings.push(...subject.warnings);
    const { confirmed, ...checked } = await checkSubject(
      subject,
      { ...options, team },
      warnings,
      began,
    );
    const result = subject.present?.(checked) ?? checked;
    if (!options.record || !confirmed) return result;
    return { ...result, recording: await record(subject, confirmed) };
  } catch (error) {
    if (!source || options.mpi || !needsLargeStack(error)) return refusal(error, warnings);
    return onLargeStack("verify", { text: source.text, name: source.name }, options).catch(refusal);
  }
}

export async function record(subject: Subject, confirmed: Confirmed): Promise<Recording> {
  const { language, settings } = subject;
  const stage = { ...subject, vocabulary: subject.vocabulary(), digest: await loadDigest() };
  return { language, settings, ...new Recorder(stage).record(confirmed) };
}

type SubjectOptions = CheckOptions & ScaleOptions & Expecting & { readonly team?: Team };
type Checked = CheckedResult & ScaleSummary & { readonly confirmed?: Confirmed };

/** The engine's result, not yet in the language's own terms. */
export function checkSubject(
  subject: Subject,
  options: SubjectOptions,
  warnings: Diagnostic[],
  began: number,
): Promise<Checked> {
  return check(subject, options, warnings, began).catch((error: unknown) => {
    if (!(error instanceof BrokenSymmetry && subject.isSymmetric)) throw error;
    // This is another search, so it cannot share the first one's checkpoint.
    const checkpoint = options.checkpoint && `${options.checkpoint}/without-symmetry`;
    return check({ ...subject, scalarsets: [] }, { ...options, checkpoint }, warnings, began);
  });
}

async function check(
  subject: Subject,
  options: SubjectOptions,
  warnings: Diagnostic[],
  began: number,
): Promise<Checked> {
  const { model, scalarsets, deadlock } = subject;
  const { team = ALONE, store, checkpoint, checkpointEvery, mpi, expected } = options;
  const kernel = together(team, () => compileKernel(model, { scalarsets, deadlock }));
  const isScaled = [store, checkpoint, checkpointEvery, mpi].some((each) => each !== undefined);
  const scale = isScaled ? await import("./scale.js") : undefined;
  const limits = searchOptions(options, began);
  const result = await search(kernel.image, {
    ...limits,
    isPreferred: expected && failsAs(subject, expected),
    ...(await scale?.scaleOptions(subject, kernel, options, team, limits)),
  });
  warnings.push(...result.warnings);
  const { ending, states, depth, firings, threads, memory } = result;
  if (ending.kind === "exhausted") {
    const message = `gave up here: one state takes over ${figure(FUEL)} loop turns and calls`;
    warnings.push(diagnose(kernel.fuelSites[ending.site - 1], message));
  }
  if (ending.kind === "complete" && states === 0) {
    reject(
      model.span,
      "no start state exists or meets the assumptions, so there is nothing to check",
    );
  }
  const isUnjudged = ending.kind === "limit" && ending.limit === "property";
  return {
    ...(isUnjudged && scale
      ? scale.concludeWithoutResponses(subject, result, warnings)
      : conclude(subject, result, expected)),
    file: model.span.source.name,
    warnings,
    states,
    transitions: firings.reduce((sum, count) => sum + count, 0),
    depth,
    complete: isUnjudged || isComplete(result),
    skipped: subject.skipped,
    rules: model.rules.map(({ name, span }, at) => ({
      name,
      line: locate(span).line,
      fired: firings[at],
    })),
    symmetry: scalarsets.map(({ name }) => name),
    resources: { seconds: secondsSince(began), threads, memory },
    ...scale?.summarize(result, options),
  };
}
