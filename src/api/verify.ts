import { availableParallelism } from "node:os";
import { search } from "../explore/search.js";
import { compileKernel } from "../kernel/compile.js";
import { FUEL } from "../kernel/interface.js";
import type { CheckedResult, VerifyResult } from "../result/result.js";
import { diagnose, figure, InputError, reject, type Diagnostic } from "../source/diagnostic.js";
import { locate, type Source } from "../source/source.js";
import { BrokenSymmetry, conclude, isComplete } from "./conclude.js";
import type { Input } from "./input.js";
import { isProtocol, loadModel } from "./models.js";
import { needsLargeStack, verifyOnLargeStack } from "./large-stack.js";
import { defaultMemory } from "./machine.js";
import type { CheckOptions, VerifyOptions } from "./options.js";
import { murphiSubject } from "./murphi-subject.js";
import { protocolSubject } from "./protocol-subject.js";
import type { Subject } from "./subject.js";

/** Checks a protocol or a Murphi model. Bad input is a result too; only our own fault is thrown. */
export async function verify(input: Input, options: VerifyOptions = {}): Promise<VerifyResult> {
  const began = performance.now();
  const warnings: Diagnostic[] = [];
  let source: Source | undefined;
  try {
    source = loadModel(input);
    const subject = (isProtocol(source) ? protocolSubject : murphiSubject)(source, options);
    warnings.push(...subject.warnings);
    const checked = await check(subject, options, warnings, began).catch((error: unknown) => {
      if (!(error instanceof BrokenSymmetry && subject.isSymmetric)) throw error;
      return check({ ...subject, scalarsets: [] }, options, warnings, began);
    });
    return subject.present?.(checked) ?? checked;
  } catch (error) {
    if (error instanceof InputError) {
      return { verdict: "invalid", warnings, errors: [error.diagnostic] };
    }
    if (!source || !needsLargeStack(error)) throw error;
    return verifyOnLargeStack({ text: source.text, name: source.name }, options);
  }
}

async function check(
  subject: Subject,
  options: CheckOptions,
  warnings: Diagnostic[],
  began: number,
): Promise<CheckedResult> {
  const { model, scalarsets, deadlock } = subject;
  const kernel = compileKernel(model, { scalarsets, deadlock });
  const result = await search(kernel.image, {
    threads: options.threads ?? availableParallelism(),
    memory: options.memory ?? defaultMemory(),
    maxStates: options.maxStates ?? Infinity,
    deadline: began + 1000 * (options.timeout ?? Infinity),
    signal: options.signal,
    onProgress: options.onProgress,
  });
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
  return {
    ...conclude(subject, result),
    file: model.span.source.name,
    warnings,
    states,
    transitions: firings.reduce((sum, count) => sum + count, 0),
    depth,
    complete: isComplete(result),
    skipped: subject.skipped,
    rules: model.rules.map(({ name, span }, at) => ({
      name,
      line: locate(span).line,
      fired: firings[at],
    })),
    symmetry: scalarsets.map(({ name }) => name),
    resources: { seconds: Math.round(performance.now() - began) / 1000, threads, memory },
  };
}
