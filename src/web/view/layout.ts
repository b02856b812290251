// The explorer's frame, which its script fills in.

import {
  div,
  span,
  tag,
  type Attributes,
  type Content,
  type Html,
} from "../../report/html/markup.js";
import { MODEL_TITLES } from "../../result/program.js";
import { button } from "./parts.js";

const action = (name: string, face: string, title: string, more: Attributes = {}): Html =>
  button(name, "", { id: name, title, ...more }, face);

const arrow = (name: string, face: string, title: string): Html =>
  action(name, face, title, { class: "arrow", "aria-label": title });

const part = (id: string, attributes: Attributes = {}, ...content: Content[]): Html =>
  tag("div", { id, ...attributes }, content);

const field = (id: string, label: string, attributes: Attributes): Html =>
  tag("input", {
    id,
    "aria-label": label,
    spellcheck: "false",
    autocomplete: "off",
    ...attributes,
  });

const memoryModels = Object.entries({ "": "default model", ...MODEL_TITLES }).map(
  ([value, title]) => tag("option", { value }, title),
);

const HEADER = tag(
  "header",
  {},
  tag("h1", {}, "Fenceline"),
  tag("select", { id: "model", "aria-label": "Model or program" }),
  tag("select", { id: "config", class: "for-models", "aria-label": "Configuration" }),
  field("define", "Parameters", { class: "for-models code", placeholder: "NAME=VALUE" }),
  tag(
    "select",
    { id: "memory", class: "for-programs", "aria-label": "Memory model" },
    memoryModels,
  ),
  div(
    "commands",
    action("toggle", "Editor", "Show or hide the editor", { class: "for-models" }),
    action("verify", "Verify", "Search every state (Ctrl+Enter)", { class: "primary for-models" }),
    action("simulate", "Simulate", "Take random walks", { class: "for-models" }),
    action("fence", "Fence", "Find the cheapest fences (Ctrl+Enter)", {
      class: "primary for-programs",
    }),
    action("reach", "Reach", "Look for a forbidden state", { class: "for-programs" }),
    action("stop", "Stop", "Stop the search (Escape)", { disabled: true }),
  ),
);

const tab = (name: string, face: string, className?: string): Html =>
  button("tab", name, { class: ["tab", className] }, face);

const EDITING = tag(
  "section",
  { id: "editing", "aria-label": "Editor" },
  div(
    "bar",
    part("files"),
    action("revert", "Revert", "Drop the edits that were made to this file in the page"),
    action("download", "Download", "Save a copy of this text"),
  ),
  part(
    "shelved",
    { class: "notice", hidden: true },
    "The file has changed since you edited it here. ",
    action("restore", "Bring back my edits", "Replace the text by your edited one", {
      class: "link",
    }),
  ),
  part("editor"),
  tag("ul", { id: "problems", "aria-label": "Errors and warnings" }),
);

const CONTROLS = div(
  "bar for-models",
  arrow("first", "«", "Start (Home)"),
  arrow("back", "‹", "Back (←)"),
  arrow("forward", "›", "Forward (→)"),
  arrow("last", "»", "Last step (End)"),
  tag("output", { id: "counter" }),
  tag("select", { id: "branch", "aria-label": "Branch" }),
  span("gap"),
  action("random", "Random", "Take a random step (R)"),
  action("undo", "Undo", "Take back this step and all after it (U)"),
  action("restart", "Clear", "Forget all steps and branches"),
);

const JUDGING = part(
  "judging",
  { class: "for-models" },
  tag("section", {}, tag("h2", {}, "Properties"), part("standings")),
  tag(
    "section",
    {},
    tag("h2", {}, "Expressions"),
    field("watch", "An expression to watch", {
      class: "code",
      placeholder: "Type one, then Enter",
    }),
    part("watches"),
  ),
);

const VIEWING = tag(
  "section",
  { id: "viewing", "aria-label": "Run" },
  CONTROLS,
  part("current", { class: "for-models", "aria-live": "polite" }),
  ["chart", "cells", "report"].map((id) => part(id, { class: "pane", tabindex: 0 })),
  JUDGING,
);

const STEERING = tag(
  "section",
  { id: "steering", class: "for-models", "aria-label": "Steps" },
  div(
    "bar",
    action("search", "Search from here", "Look for a failure that can follow this step (S)"),
    span("gap"),
    action("open", "Open trace", "Open a saved trace"),
    action("save", "Save", "Save the run up to this step as a trace"),
    tag("input", { id: "trace", type: "file", accept: ".json,.trace", hidden: true }),
  ),
  part("cards", { tabindex: -1 }),
);

export const LAYOUT: Content = [
  HEADER,
  div(
    "strip",
    part("status", { role: "status" }),
    tag(
      "nav",
      { class: "for-models", "aria-label": "Views" },
      tab("chart", "Run"),
      tab("cells", "Tables"),
      tab("report", "Report"),
    ),
  ),
  tag("main", {}, EDITING, VIEWING, STEERING),
];
