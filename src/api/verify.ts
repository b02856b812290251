import { availableParallelism } from "node:os";
import type { Model } from "../core/model.js";
import { soundSymmetry } from "../core/symmetry.js";
import { search } from "../explore/search.js";
import { compileKernel } from "../kernel/compile.js";
import { FUEL } from "../kernel/interface.js";
import { readMurphi } from "../murphi/lower.js";
import type { VerifyResult } from "../result/result.js";
import { diagnose, figure, InputError, reject, type Diagnostic } from "../source/diagnostic.js";
import { locate, type Source } from "../source/source.js";
import { conclude, isComplete } from "./conclude.js";
import { loadSource, type Input } from "./input.js";
import { needsLargeStack, verifyOnLargeStack } from "./large-stack.js";
import { defaultMemory } from "./machine.js";
import type { CheckOptions, VerifyOptions } from "./options.js";
import { DEADLOCK, withoutProperties } from "./skip.js";

/** Checks a Murphi model. Bad input is a result too; only a fault of our own is thrown. */
export async function verify(input: Input, options: VerifyOptions = {}): Promise<VerifyResult> {
  const began = performance.now();
  const warnings: Diagnostic[] = [];
  let source: Source | undefined;
  try {
    source = loadSource(input);
    return await checkModel(readMurphi(source, options), options, warnings, began);
  } catch (error) {
    if (error instanceof InputError) {
      return { verdict: "invalid", warnings, errors: [error.diagnostic] };
    }
    if (!source || !needsLargeStack(error)) throw error;
    return verifyOnLargeStack({ text: source.text, name: source.name }, options);
  }
}

async function checkModel(
  whole: Model,
  options: CheckOptions,
  warnings: Diagnostic[],
  began: number,
): Promise<VerifyResult> {
  const { skip = [], timeout = Infinity } = options;
  const model = withoutProperties(whole, skip);
  const deadlock = skip.includes(DEADLOCK) ? "off" : (options.deadlock ?? "stuttering");
  const symmetry =
    options.symmetry === "off" ? { scalarsets: [], warnings: [] } : soundSymmetry(model);
  const { scalarsets } = symmetry;
  warnings.push(...symmetry.warnings);

  const kernel = compileKernel(model, { scalarsets, deadlock });
  const result = await search(kernel.image, {
    threads: options.threads ?? availableParallelism(),
    memory: options.memory ?? defaultMemory(),
    maxStates: options.maxStates ?? Infinity,
    deadline: began + 1000 * timeout,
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
    ...conclude({ model, deadlock, skip, isReduced: scalarsets.length > 0 }, result),
    file: model.span.source.name,
    warnings,
    states,
    transitions: firings.reduce((sum, count) => sum + count, 0),
    depth,
    complete: isComplete(result),
    skipped: [...new Set(skip)],
    rules: model.rules.map(({ name, span }, at) => ({
      name,
      line: locate(span).line,
      fired: firings[at],
    })),
    symmetry: scalarsets.map(({ name }) => name),
    resources: { seconds: Math.round(performance.now() - began) / 1000, threads, memory },
  };
}
