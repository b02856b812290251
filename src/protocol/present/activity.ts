import type { CheckedResult } from "../../result/result.js";
import { diagnose } from "../../source/diagnostic.js";
import { FINISHED } from "../lower/activity.js";
import type { Protocol } from "../lower/protocol.js";

const IDLE = { name: "nothing-checked", message: "no core ever finishes an access" };

const UNUSED = {
  "unused loads": {
    cover: FINISHED.read,
    fact: "no load or atomic ever finishes, so nothing was checked about reads",
  },
  "unused stores": {
    cover: FINISHED.write,
    fact: "no store or atomic ever finishes, so nothing was checked about writes",
  },
};

/** Turns the covers of `Activity` into a failure's reason, or into warnings beside a pass. */
export function judgeActivity(protocol: Protocol, result: CheckedResult): CheckedResult {
  const names: string[] = Object.values(FINISHED);
  const isMissed = (cover: string): boolean =>
    result.properties.some(({ name, holds }) => name === cover && holds === false);
  const properties = result.properties.filter(({ name }) => !names.includes(name));
  if (result.verdict === "fail" && result.failure.name === FINISHED.any) {
    return { ...result, properties, failure: { ...result.failure, ...IDLE } };
  }
  const warnings = (["unused loads", "unused stores"] as const)
    .filter((trait) => result.verdict === "pass" && isMissed(UNUSED[trait].cover))
    .filter((trait) => !protocol.obligations.traits.has(trait))
    .map((trait) =>
      diagnose(protocol.spec.name, `${UNUSED[trait].fact}; if that is meant, declare '${trait}'`),
    );
  return { ...result, properties, warnings: [...result.warnings, ...warnings] };
}
