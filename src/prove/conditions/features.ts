// The features of the protocol language that the argument was written for. This looks at what a
// protocol has, and not for what it must lack, so a feature that is added later is refused.

import { PRELUDE } from "../../protocol/spec/prelude.js";
import type { Specification } from "../../protocol/spec/specification.js";
import { allStatements } from "../../protocol/spec/table.js";
import { refuse } from "../scope.js";
import { namesIn } from "./mentions.js";

const SECTIONS = [
  ...["name", "isVariant", "constants", "requirements", "types", "functions", "ghosts", "networks"],
  ...["messages", "operations", "controllers", "cores", "properties", "fairness", "removedCovers"],
  ...["configs", "removedMentions", "exemptions", "traits", "expectations", "runs", "proofs"],
  "outstanding",
];
const NETWORK_PARTS = ["kind", "name", "discipline", "isOrdered", "capacity"];
const PARAMETERS = "TILES BLOCKS WORDS VALUES CAPACITY WIDTH HOME ONE_HOME DRF".split(" ");

export function checkFeatures(
  spec: Specification,
  parameters: Readonly<Record<string, string | number | boolean>>,
): void {
  for (const [section, contents] of Object.entries(spec)) {
    const [name] = SECTIONS.includes(section) ? [] : namesIn(contents);
    if (name) refuse(name, "this kind of declaration is not covered");
  }
  for (const { name } of spec.outstanding.values()) {
    if (name.source !== PRELUDE) refuse(name, "this kind of declaration is not covered");
  }
  for (const statement of allStatements(spec)) {
    if (statement.kind === "finish" && statement.retires) {
      refuse(statement.span, "stores that retire are not covered");
    }
  }
  for (const network of spec.networks.values()) {
    const parts = Object.entries(network).filter(([, value]) => value);
    const isPlain = ["ordered", "unordered"].includes(network.discipline);
    if (!isPlain || parts.some(([part]) => !NETWORK_PARTS.includes(part))) {
      refuse(network.name, "only 'ordered' and 'unordered' networks without a depth are covered");
    }
  }
  for (const [, name, usual] of PRELUDE.text.matchAll(/^param (\w+).*= (.*)$/gm)) {
    if (PARAMETERS.includes(name) || `${parameters[name] ?? usual}` === usual) continue;
    const declared = spec.constants.get(name)?.name;
    refuse(
      declared && declared.source !== PRELUDE ? declared : spec.name,
      `${name} must be ${usual}`,
    );
  }
}
