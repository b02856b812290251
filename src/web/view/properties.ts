// The properties and the user's expressions, as they stand at the current step.

import { DEADLOCK } from "../../check/subject.js";
import { span, tag, type Content, type Html } from "../../report/html/markup.js";
import type { Standing } from "../play/standings.js";
import { button } from "./parts.js";

const row = (sign: string, tone: string, name: Content, ...rest: Content[]): Html =>
  tag("li", {}, span(["sign", tone], sign), span("name", name), span("note", rest));

function standing({ kind, name: own, holds, since }: Standing): Html {
  const name = own === DEADLOCK ? "no deadlock" : own;
  if (holds === undefined) return row("?", "bad", name, "cannot be evaluated");
  const step = since !== undefined && button("go", since, { class: "link" }, `step ${since}`);
  const find = button("cover", own, { class: "link", "aria-label": `Find: ${name}` }, "find");
  switch (kind) {
    case "invariant":
      return holds ? row("✓", "good", name, "holds") : row("✗", "bad", name, span("bad", "fails"));
    case "goal":
      return holds
        ? row("✓", "good", name, "goal met")
        : row("…", "muted", name, "goal not met now");
    case "cover":
      return holds ? row("●", "good", name, "reached at ", step) : row("○", "muted", name, find);
    case "waived":
      return row("–", "muted", name, "waived; ", holds ? ["broken at ", step] : find);
  }
}

export const propertyList = (standings: readonly Standing[]): Content =>
  standings.length > 0
    ? tag("ul", { class: "standings" }, standings.map(standing))
    : span("note", "This model states no property.");

export interface Watched {
  readonly text: string;
  readonly value: string;
  /** The value is the reason why there is none. */
  readonly isError: boolean;
  readonly hasChanged: boolean;
}

export const watchList = (watched: readonly Watched[]): Html =>
  tag(
    "ul",
    { class: "watched code" },
    watched.map(({ text, value, isError, hasChanged }, at) =>
      tag(
        "li",
        {},
        span("name", text),
        span(["value", isError && "bad", hasChanged && "changed"], value),
        button("unwatch", at, { class: "link", "aria-label": `Remove ${text}` }, "×"),
      ),
    ),
  );
