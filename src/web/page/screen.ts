// Puts the session and the workers' answers on the screen.

import { lineOf } from "../../report/text.js";
import { counted, type Diagnostic, type Problems } from "../../source/diagnostic.js";
import { baseName } from "../../source/source.js";
import type { Scene } from "../messages.js";
import { PACKAGE_FOLDER, type Shelf } from "../workspace.js";
import { actionButton, byId, element, fill } from "./dom.js";
import { pathTo, type RunTree } from "./run-tree.js";
import type { Session } from "./session.js";

/** It comes from `MARK_SCRIPT`, which the pages of `--html` run too. */
declare function markSteps(current: number): void;

const PANES = ["chart", "cells", "report"];

export function showTab(name: string): void {
  document.body.dataset.tab = name;
  for (const pane of PANES) byId(pane).hidden = pane !== name;
  for (const tab of document.querySelectorAll<HTMLElement>("[data-do=tab]")) {
    tab.ariaPressed = String(tab.dataset.with === name);
  }
  revealStep();
}

export function revealStep(): void {
  for (const each of document.querySelectorAll("#chart .anchor.now, #cells .entry.now")) {
    each.scrollIntoView({ block: "nearest" });
  }
}

export function showEditor(isShown: boolean): void {
  document.body.classList.toggle("editing", isShown);
  byId("toggle").textContent = isShown ? "Hide editor" : "Show editor";
  revealStep();
}

/** The badge is also a class. */
export function showStatus(badge: string, text: string): void {
  const label = badge === "none" ? "searched" : badge;
  const parts = badge
    ? [element("span", `verdict ${badge}`, label), text]
    : [element("span", "muted", text)];
  byId("status").replaceChildren(...parts);
}

export function enable(id: string, isEnabled: boolean): void {
  byId<HTMLButtonElement>(id).disabled = !isEnabled;
}

export function showShelves({ workspace: { path } }: Session, shelves: readonly Shelf[]): void {
  const own = { title: "Your file", entries: [{ name: baseName(path), path }] };
  const isListed = shelves.some(({ entries }) => entries.some((each) => each.path === path));
  const groups = [...(isListed ? [] : [own]), ...shelves].map(({ title, entries }) => {
    const options = entries.map((each) => new Option(each.name, each.path));
    return Object.assign(element("optgroup", "", ...options), { label: title });
  });
  byId("model").replaceChildren(...groups);
}

export function showChoices({ path, desk: { choices }, isProgram }: Session): void {
  document.title = `${baseName(path)} · Fenceline`;
  document.body.classList.toggle("program", isProgram);
  byId<HTMLSelectElement>("model").value = path;
  byId<HTMLSelectElement>("memory").value = choices.model ?? "";
  const define = byId<HTMLInputElement>("define");
  define.value = Object.entries(choices.define ?? {})
    .map((pair) => pair.join("="))
    .join(" ");
  define.ariaInvalid = "false";
}

export function showConfigs(configs: readonly string[], chosen = ""): void {
  const names = [...new Set(["", ...configs, chosen])];
  const options = names.map((name) => new Option(name || "default", name, false, name === chosen));
  byId("config").replaceChildren(...options);
  byId("config").hidden = names.length === 1;
}

export function showFiles({ drafts }: Session, sources: readonly string[], shown: string): void {
  const hadFocus = byId("files").contains(document.activeElement);
  const tabs = [...new Set([...sources, shown])].map((path) => {
    const tab = actionButton(
      "file",
      path,
      "tab",
      baseName(path),
      drafts.isEdited(path) ? " •" : "",
    );
    const origin = path.startsWith(PACKAGE_FOLDER) ? "A bundled file" : "Your file";
    tab.title = drafts.isEdited(path) ? `${origin}, edited in this page` : origin;
    tab.ariaPressed = String(path === shown);
    return tab;
  });
  byId("files").replaceChildren(...tabs);
  const current = tabs.find(({ dataset }) => dataset.with === shown);
  current?.scrollIntoView({ block: "nearest", inline: "nearest" });
  if (hadFocus) current?.focus();
  byId("revert").hidden = !drafts.isEdited(shown);
  byId("shelved").hidden = drafts.shelved(shown) === undefined;
}

export function showProblems({ errors, warnings }: Problems): void {
  const item = (kind: string, { file, line, message }: Diagnostic): HTMLElement => {
    const place = actionButton("show", `${line} ${file}`, "link", lineOf({ file, line }));
    return element("li", kind, ...(line > 0 ? [place] : []), message);
  };
  const items = [...errors.map((it) => item("error", it)), ...warnings.map((it) => item("", it))];
  byId("problems").replaceChildren(...items);
  document.body.classList.toggle("broken", errors.length > 0);
  for (const id of ["cards", "judging", "current"]) byId(id).inert = errors.length > 0;
}

export function showScene(scene: Scene, tree: RunTree): void {
  const { cursor, html, moves } = scene;
  const last = scene.steps.length - 1;
  for (const [id, markup] of Object.entries(html)) fill(id, markup);
  const finding = tree.branch()[cursor]?.finding;
  byId("current").querySelector(".finding")?.remove();
  if (finding) {
    byId("current").append(element("div", "failure finding", element("b", "", finding.summary)));
  }
  markSteps(cursor);
  revealStep();
  byId("counter").textContent = last === 0 ? "Start" : `Step ${cursor} of ${last}`;
  for (const id of ["first", "back", "undo"]) enable(id, cursor > 0);
  for (const id of ["forward", "last"]) enable(id, cursor < last);
  enable("random", moves.length > 0);
  showBranches(tree);
}

function showBranches(tree: RunTree): void {
  const [leaves, current] = [tree.leaves(), tree.branch().at(-1)];
  const options = leaves.map((leaf, at) => {
    const name = `Branch ${at + 1} (${counted(pathTo(leaf).length - 1, "step")}, to ${leaf.key.rule})`;
    return new Option(name, String(at), false, leaf === current);
  });
  byId("branch").replaceChildren(...options);
  byId("branch").title = options.find(({ selected }) => selected)?.text ?? "";
  byId("branch").hidden = leaves.length < 2;
}

export function clearScene(): void {
  for (const id of ["chart", "cells", "current", "cards", "standings", "watches"]) fill(id, "");
}
