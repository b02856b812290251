// Lines that several kinds of page show in their headers.

import type { Failure, SearchSummary } from "../../result/result.js";
import { lineOf } from "../text.js";
import { waitingLines } from "../verify.js";
import { div, list, span, tag, type Content } from "./markup.js";

/** A page is passed around, so it names files without their folders. */

export function configurationFact({
  name,
  parameters,
}: NonNullable<SearchSummary["configuration"]>): Content {
  const settings = Object.entries(parameters).map((pair) => pair.join("="));
  return [`${name ?? "custom"} configuration: `, span("code", settings.join(" "))];
}

export const skippedFact = (skipped: readonly string[]): Content =>
  skipped.length > 0 && `Not checked: ${skipped.join(", ")}`;

/** The place that fails, and what is left waiting. */
export function failureFact(failure: Failure): Content {
  const [{ location }, outstanding] = [failure, waitingLines(failure)];
  const { text = "", start = 0, length = 0 } = location?.excerpt ?? {};
  const source = [
    text.slice(0, start).trimStart(),
    tag("mark", {}, text.slice(start, start + length)),
    text.slice(start + length),
  ];
  const place = location && tag("pre", {}, `${lineOf(location)}  `, source);
  return (place || outstanding.length > 0) && div("excerpt", list("code", outstanding), place);
}
