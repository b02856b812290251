import { compareBytes } from "../../kernel/bytes.js";

/** A state that was looked for, and the kernel's `Outcome` for it. */
export interface Finding {
  readonly outcome: number;
  readonly state: Uint8Array;
}

/** A fixed order, so that the choice does not depend on which thread came first. */
export function precedes(finding: Finding, other?: Finding): boolean {
  if (!other) return true;
  return (finding.outcome - other.outcome || compareBytes(finding.state, other.state)) < 0;
}

export const least = (findings: readonly (Finding | undefined)[]): Finding | undefined =>
  findings.reduce((best, each) => (each && precedes(each, best) ? each : best), undefined);
