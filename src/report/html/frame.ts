// The frame of every page: a self-contained file that loads nothing, with the verdict at the top.

import type { Verdict } from "../../result/result.js";
import { div, render, span, tag, type Content, type Html } from "./markup.js";
import { THEME } from "./theme.js";

export interface Page {
  readonly command: string;
  readonly title: string;
  readonly verdict: Verdict;
  /** One sentence beside the verdict. */
  readonly summary: string;
  /** Short lines below it, such as the parameters. */
  readonly facts: readonly Content[];
  readonly sections: readonly Content[];
  /** Each is made with `verbatim`. */
  readonly styles?: readonly Html[];
  readonly scripts?: readonly Content[];
}

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/** The first line, which identifies a file as one of our pages, and so as safe to overwrite. */
export const PAGE_MARK = "<!doctype html><!-- Exported by Fenceline -->";

export function renderPage(page: Page): string {
  const { command, title, verdict, summary, facts, sections, styles = [], scripts = [] } = page;
  const head = [
    tag("meta", { charset: "utf-8" }),
    tag("meta", { "http-equiv": "Content-Security-Policy", content: POLICY }),
    tag("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }),
    tag("title", {}, `${title}: ${verdict}`),
    tag("style", {}, THEME, styles),
  ];
  const header = tag(
    "header",
    {},
    tag("h1", {}, title, span("command", `fenceline ${command}`)),
    tag("p", { class: "summary" }, span(["verdict", verdict], verdict), " ", span("", summary)),
    facts.map((fact) => fact && div("fact", fact)),
  );
  const body = [header, tag("main", {}, sections), scripts.map((each) => tag("script", {}, each))];
  const root = tag("html", { lang: "en" }, tag("head", {}, head), tag("body", {}, body));
  return `${PAGE_MARK}\n${render(root)}\n`;
}

export const section = (id: string, title: string, ...content: Content[]): Html =>
  tag("section", { id }, tag("h2", {}, title), content);

/** Each key is the class of a swatch, and what it means. */
export const legend = (keys: readonly (readonly [string, string])[]): Html =>
  div(
    "legend",
    keys.map(([swatch, meaning]) => span("", span(["swatch", swatch]), meaning)),
  );

export function grid(headings: readonly string[], rows: readonly (readonly Content[])[]): Html {
  const row = (name: string, cells: readonly Content[]): Html =>
    tag(
      "tr",
      {},
      cells.map((cell) => tag(name, {}, cell)),
    );
  const body = rows.map((cells) => row("td", cells));
  return tag(
    "table",
    { class: "grid" },
    tag("thead", {}, row("th", headings)),
    tag("tbody", {}, body),
  );
}
