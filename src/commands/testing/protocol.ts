import { find, type Specification } from "../../protocol/spec/specification.js";
import { parseFile } from "../../protocol/syntax/parse.js";
import type { Expectation } from "../../protocol/syntax/tree.js";
import { reject } from "../../source/diagnostic.js";
import type { Source } from "../../source/source.js";
import { isProtocol, loadModelSources, readSpecification } from "../inputs/models.js";
import type { Check, TestKind } from "./check.js";
import { checkProof, type ProofTask } from "./proof.js";
import { checkRun, runChecks, type RunTask } from "./run.js";
import { checkVerdict, commandFor, withDefaults, type VerdictTask } from "./verdict.js";

const DEFAULT = "default";

export const PROTOCOL_TESTS: TestKind<VerdictTask | RunTask | ProofTask> = {
  files: "protocol",
  claims: isProtocol,
  checks: (source) =>
    isLibrary(source)
      ? []
      : [...protocolChecks(source), ...runChecks(source), ...proofChecks(source)],
  inputs: (source) => (isLibrary(source) ? [] : loadModelSources(source)),
  perform: async (task, limits) => {
    if ("proof" in task) return checkProof(task, limits);
    return "expectation" in task ? checkRun(task) : checkVerdict(task, limits);
  },
};

/** A file that has syntax errors, or expects something, is read as a protocol and so refused. */
function isLibrary(source: Source): boolean {
  const { name, declarations, errors } = parseFile(source);
  if (name || errors.length > 0) return false;
  return !declarations.some(({ kind }) => kind.startsWith("expect"));
}

export function protocolChecks(source: Source): Check<VerdictTask>[] {
  const spec = readSpecification(source);
  const stated = expectationsByConfig(spec);
  const general = stated.get(undefined);
  return [...new Set([DEFAULT, ...spec.configs.keys()])].flatMap((config) => {
    const syntax = spec.configs.get(config);
    const isInherited = config !== DEFAULT && syntax?.name.source !== source;
    // A seeded bug need not show in the configurations of the protocol that it extends.
    if (general?.failing && isInherited && !stated.has(config)) return [];
    const { failing, isBounded, configs = [] } = stated.get(config) ?? general ?? {};
    const named = configs.find(({ text }) => text === config);
    const simulation = syntax?.simulation && withDefaults(syntax.simulation);
    return {
      name: config,
      span: failing ?? named ?? (syntax?.name.source === source ? syntax.name : spec.name),
      config,
      isDeep: syntax?.isDeep,
      command: commandFor(source.name, config === DEFAULT ? [] : ["--config", config], simulation),
      task: {
        input: { name: source.name, text: source.text },
        options: { config },
        simulation,
        isBounded,
        failing: failing && { name: failing.text },
      },
    };
  });
}

function proofChecks(source: Source): Check<ProofTask>[] {
  const spec = readSpecification(source);
  return spec.proofs.flatMap(({ span, isDeep, configs }) =>
    (configs.length > 0 ? configs : [undefined]).map((named) => {
      const config = named?.text ?? DEFAULT;
      if (named && config !== DEFAULT) find(spec.configs, named, "configuration");
      return {
        ...{ name: `prove ${config}`, span, config, isDeep },
        command: ["prove", source.name, ...(config === DEFAULT ? [] : ["--config", config])],
        task: { input: { name: source.name, text: source.text }, proof: { config } },
      };
    }),
  );
}

/** The one without `in` has no key. */
function expectationsByConfig(spec: Specification): Map<string | undefined, Expectation> {
  const stated = new Map<string | undefined, Expectation>();
  for (const expectation of spec.expectations) {
    const { configs, failing } = expectation;
    for (const config of configs.length > 0 ? configs : [undefined]) {
      if (config && config.text !== DEFAULT) find(spec.configs, config, "configuration");
      const earlier = stated.get(config?.text);
      if (
        earlier &&
        (earlier.failing?.text !== failing?.text || earlier.isBounded !== expectation.isBounded)
      ) {
        const span = config ?? failing ?? earlier.failing ?? spec.name;
        reject(span, "this contradicts another expectation for the same configuration");
      }
      stated.set(config?.text, expectation);
    }
  }
  return stated;
}
