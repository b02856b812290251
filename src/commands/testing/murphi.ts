import { readExpectations, type MurphiExpectation } from "../../murphi/expectations.js";
import type { Source } from "../../source/source.js";
import { isProtocol } from "../inputs/models.js";
import { isSlicc, readProgram } from "../inputs/slicc.js";
import type { Check, TestKind } from "./check.js";
import { checkProof, type ProofTask } from "./proof.js";
import { checkVerdict, commandFor, withDefaults, type VerdictTask } from "./verdict.js";

export const MURPHI_TESTS: TestKind<VerdictTask | ProofTask> = {
  files: "murphi",
  claims: (source) => !isProtocol(source) && !isSlicc(source),
  checks: (source) => checksOf(source, []),
  inputs: () => [],
  perform: (task, limits) =>
    "proof" in task ? checkProof(task, limits) : checkVerdict(task, limits),
};

function checksOf(source: Source, included: readonly Source[]): Check<VerdictTask | ProofTask>[] {
  const expectations = expectationsOf(source, included);
  return expectations.map(
    ({ span, failing, isDeep, isProof, flags, options, simulation: stated }) => {
      const input = { name: source.name, text: source.text };
      if (isProof) {
        const [name, command] = [["prove", ...flags].join(" "), ["prove", source.name, ...flags]];
        return { name, span, isDeep, command, task: { input, proof: options } };
      }
      const simulation = stated && withDefaults(stated);
      const command = commandFor(source.name, flags, simulation);
      return {
        name: [...(simulation ? ["simulate"] : []), ...command.slice(2)].join(" ") || "default",
        span,
        isDeep,
        command,
        task: { input, options, failing, simulation },
      };
    },
  );
}

/** A gem5 protocol states its expectations in comments too, in any of its files. */
export const SLICC_TESTS: TestKind<VerdictTask | ProofTask> = {
  ...MURPHI_TESTS,
  files: "slicc",
  claims: isSlicc,
  // A file that names no protocol is only there to be included.
  checks: (source) =>
    /^\s*protocol\s*["']/m.test(source.text) ? checksOf(source, readProgram(source).included) : [],
  inputs: (source) => readProgram(source).included,
};

/** A model that states nothing must pass as it is written. */
function expectationsOf(source: Source, included: readonly Source[]): MurphiExpectation[] {
  const stated = [source, ...included].flatMap(readExpectations);
  const span = { source, start: 0, end: 0 };
  return stated.length > 0 ? stated : [{ span, isDeep: false, flags: [], options: {} }];
}
