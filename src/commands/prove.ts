import { orInvalid } from "../check/invalid.js";
import type { Limits } from "../check/limits.js";
import type { MurphiOptions } from "../murphi/dialect.js";
import type { ConfigOptions } from "../protocol/lower/configuration.js";
import { murphiProblem } from "../prove/murphi.js";
import { protocolProblem } from "../prove/protocol.js";
import { proveProblem, type SizeSearch } from "../prove/prove.js";
import type { ProveResult } from "../result/proof.js";
import type { Recording } from "../result/saved-trace.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import { isProtocol, loadModel, readSpecification } from "./inputs/models.js";
import { isSlicc } from "./inputs/slicc.js";
import type { Input } from "./inputs/source.js";
import { verify } from "./verify.js";

export type ProveOptions = Limits &
  MurphiOptions &
  ConfigOptions & {
    readonly over?: string;
    readonly skip?: readonly string[];
    readonly record?: boolean;
  };

/** Proves safety for any number of caches. Bad input is a result too; only our own fault is thrown. */
export function prove(
  input: Input,
  options: ProveOptions = {},
): Promise<ProveResult & { recording?: Recording }> {
  const began = performance.now();
  return orInvalid(() => {
    const source = loadModel(input);
    if (isSlicc(source)) {
      const message = "'prove' takes a .coh protocol or a Murphi model, and not SLICC";
      throw new InputError(unplaced(message, source.name));
    }
    const problem = isProtocol(source)
      ? protocolProblem(source, readSpecification(source), options)
      : murphiProblem(source, options);
    const search: SizeSearch = (size, limits) =>
      verify(source, {
        ...{ ...options, ...limits, skip: problem.skip, deadlock: "off" },
        define: size === undefined ? options.define : { ...options.define, [problem.over]: size },
      });
    return proveProblem(problem, search, options, began);
  });
}
