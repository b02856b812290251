import { readExpectations, type MurphiExpectation } from "../../murphi/expectations.js";
import type { Source } from "../../source/source.js";
import { isProtocol } from "../inputs/models.js";
import type { TestKind } from "./check.js";
import { checkVerdict, type VerdictTask } from "./verdict.js";

export const MURPHI_TESTS: TestKind<VerdictTask> = {
  files: "murphi",
  claims: (source) => !isProtocol(source),
  checks: (source) =>
    expectationsOf(source).map(({ span, failing, isDeep, flags, options }) => ({
      name: flags.join(" ") || "default",
      span,
      isDeep,
      command: ["verify", source.name, ...flags],
      task: { input: { name: source.name, text: source.text }, options, failing },
    })),
  inputs: () => [],
  perform: checkVerdict,
};

/** A model that states nothing must pass as it is written. */
function expectationsOf(source: Source): MurphiExpectation[] {
  const stated = readExpectations(source);
  const span = { source, start: 0, end: 0 };
  return stated.length > 0 ? stated : [{ span, isDeep: false, flags: [], options: {} }];
}
