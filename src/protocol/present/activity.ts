import type { CheckedResult } from "../../result/result.js";
import { isNeverReached, isSimulated } from "../../result/simulation.js";
import { diagnose } from "../../source/diagnostic.js";
import { FINISHED } from "../lower/activity.js";
import type { Protocol } from "../lower/protocol.js";

const IDLE = { name: "nothing-checked", message: "no core ever finishes an access" };

const ANY_ACCESS = "some core finishes an access";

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

/**
 * The covers of `Activity` that need not be reached. Some access must finish, unless the model is
 * plainly about something else: it says so, or its cache has no row for any access.
 */
export function optionalActivity({ obligations: { traits }, origins }: Protocol): string[] {
  const isIdleByDesign =
    (traits.has("unused loads") && traits.has("unused stores")) ||
    ![...origins.values()].some(({ event, row }) => row && event.kind === "access");
  return [FINISHED.read, FINISHED.write, ...(isIdleByDesign ? [FINISHED.any] : [])];
}

/** Turns the covers of `Activity` into a failure's reason, or into warnings beside a pass. */
export function judgeActivity(protocol: Protocol, result: CheckedResult): CheckedResult {
  const names: string[] = Object.values(FINISHED);
  const isMissed = (cover: string): boolean =>
    result.properties.some(({ name, holds }) => name === cover && isNeverReached(result, holds));
  const properties = result.properties.filter(({ name }) => !names.includes(name));
  if (result.verdict === "fail" && result.failure.name === FINISHED.any) {
    return { ...result, properties, failure: { ...result.failure, ...IDLE } };
  }
  // Walks fail on no cover, so this one is listed as missed, which `test` does not let pass.
  const isDue = !optionalActivity(protocol).includes(FINISHED.any);
  if (isSimulated(result) && isDue && isMissed(FINISHED.any)) {
    properties.push({ name: ANY_ACCESS, kind: "cover", holds: null, expected: true });
  }
  const warnings = (["unused loads", "unused stores"] as const)
    .filter((trait) => result.verdict === "pass" && isMissed(UNUSED[trait].cover))
    .filter((trait) => !protocol.obligations.traits.has(trait))
    .map((trait) =>
      diagnose(protocol.spec.name, `${UNUSED[trait].fact}; if that is meant, declare '${trait}'`),
    );
  return { ...result, properties, warnings: [...result.warnings, ...warnings] };
}
