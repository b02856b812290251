// The page's script. It ties the events to the actions.

import type { Payload, Workspace } from "../workspace.js";
import { actionsOf } from "./actions.js";
import { App } from "./app.js";
import { byId } from "./dom.js";
import { revealStep, showEditor, showShelves } from "./screen.js";

const KEYS: Readonly<Record<string, string | undefined>> = {
  ...{ ArrowLeft: "back", ArrowRight: "forward", Home: "first", End: "last" },
  ...{ r: "random", u: "undo", s: "search" },
};

/** Below this width, the editor and the run cannot stand side by side. */
const WIDE = matchMedia("(min-width: 1181px)");

const payload = JSON.parse(byId("payload").textContent ?? "") as Payload;
const app = new App(payload);
const actions = actionsOf(app);

function onClick({ target }: MouseEvent): void {
  const { dataset } = (target as Element).closest<HTMLElement>("[data-do], [data-step]") ?? {};
  if (dataset?.do) actions[dataset.do](dataset.with ?? "");
  else if (dataset?.step) actions.go(dataset.step);
}

function onKey(event: KeyboardEvent): void {
  const { key, target, ctrlKey, metaKey, altKey } = event;
  const isTyping = (target as Element).closest("input, select, .cm-editor") !== null;
  const isPlain = !isTyping && !ctrlKey && !metaKey && !altKey && !app.session.isProgram;
  if (key === "Escape") actions.stop("");
  else if (key === "Enter" && (ctrlKey || metaKey)) actions.check("");
  else if (isPlain && KEYS[key]) actions[KEYS[key]]("");
  else if (!isPlain || !moveFocus(event)) return;
  event.preventDefault();
}

/** The arrows go up and down the enabled steps, unless they are needed to scroll. */
function moveFocus({ key, target }: KeyboardEvent): boolean {
  const moves = [...byId("cards").querySelectorAll<HTMLElement>(".move")];
  const isScrolling = (target as Element).closest(".pane, #judging") !== null;
  if (isScrolling || (key !== "ArrowDown" && key !== "ArrowUp")) return false;
  const at = moves.indexOf(target as HTMLElement);
  moves.at(key === "ArrowDown" ? (at + 1) % moves.length : Math.max(at, 0) - 1)?.focus();
  return true;
}

function listen(): void {
  addEventListener("click", onClick);
  addEventListener("keydown", onKey);
  addEventListener("resize", revealStep);
  for (const id of ["model", "config", "memory", "define", "branch"]) {
    byId(id).addEventListener("change", () => actions[id](byId<HTMLInputElement>(id).value));
  }
  const [watch, trace] = ["watch", "trace"].map((id) => byId<HTMLInputElement>(id));
  watch.addEventListener("keydown", ({ key }) => {
    if (key !== "Enter" || watch.value.trim() === "") return;
    actions.watch(watch.value.trim());
    watch.value = "";
  });
  trace.addEventListener("change", async () => {
    const [file] = trace.files ?? [];
    if (file) await app.openTrace(file.name, await file.text());
    trace.value = "";
  });
  if (!payload.updates) return;
  new EventSource(payload.updates).onmessage = ({ data }: MessageEvent<string>) => {
    const workspace = JSON.parse(data) as Workspace;
    // The server has been started again, for something else.
    if (workspace.path !== app.session.workspace.path) location.reload();
    else app.follow(workspace);
  };
}

async function start(): Promise<void> {
  const { session } = app;
  showShelves(session, payload.shelves);
  showEditor(WIDE.matches);
  listen();
  await app.open(session.path);
  const { trace } = session.workspace;
  if (trace && !session.isResumed) await app.openTrace("the trace", trace);
  document.body.classList.add("ready");
}

void start();
