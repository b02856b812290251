// Steps through a run. The script knows nothing of what is shown: elements say by their attributes
// which steps they belong to. Without it, and in print, the page stands at the last step.

import { div, span, tag, verbatim, type Attributes, type Content, type Html } from "./markup.js";

/**
 * For an element that stands for a step. It has the class `now` at that step and `later` before it,
 * or `pending` from `since` on. A click goes to the step.
 */
export const atStep = (step: number, since?: number): Attributes => ({
  "data-step": step,
  "data-since": since,
});

/** For an element that has the class `now` at each of these steps. */
export const atSteps = (steps: readonly number[]): Attributes => ({
  "data-steps": steps.length > 0 && steps.join(" "),
});

/** For an element that is shown from one step until before another, or to the end. */
export const during = (from: number, until?: number): Attributes => ({
  "data-from": from,
  "data-until": until,
  hidden: until !== undefined,
});

/** For an element that is shown at one step alone. */
export const onlyAt = (step: number, last: number): Attributes =>
  during(step, step < last ? step + 1 : undefined);

/** The steps go from 0, the start, to `last`. The view scrolls to its `.anchor` that is `now`. */
export function stepper(last: number, view: Content, panel: Content): Html {
  const button = (go: string, face: string, title: string): Html =>
    tag("button", { type: "button", "data-go": go, title, "aria-label": title }, face);
  const controls = div(
    "controls",
    button("Home", "«", "Start (Home)"),
    button("ArrowLeft", "‹", "Back (←)"),
    button("ArrowRight", "›", "Forward (→)"),
    button("End", "»", "Last step (End)"),
    tag("input", { type: "range", min: 0, max: last, value: last, "aria-label": "Step" }),
    tag("output", {}, `Step ${last} of ${last}`),
    span("note keys", "← → Home End"),
  );
  const panes = div(
    "panes",
    tag("div", { class: "view", tabindex: 0 }, view),
    tag("aside", {}, panel),
  );
  return div("stepper", controls, panes);
}

/** Defines `markSteps`, which makes every element look as its attributes say. The explorer calls it too. */
export const MARK_SCRIPT = verbatim`
function markSteps(current) {
  const [marks, repeated, spans] = ["step", "steps", "from"].map((name) => document.querySelectorAll("[data-" + name + "]"));
  for (const { classList, dataset } of marks) {
    const [at, since] = [Number(dataset.step), Number(dataset.since ?? dataset.step)];
    classList.toggle("now", current === at);
    classList.toggle("pending", since <= current && current < at);
    classList.toggle("later", current < since);
  }
  for (const { classList, dataset } of repeated) {
    classList.toggle("now", dataset.steps.split(" ").includes(String(current)));
  }
  for (const each of spans) {
    const [from, until] = [Number(each.dataset.from), Number(each.dataset.until ?? Infinity)];
    each.hidden = current < from || current >= until;
    each.classList.toggle("fresh", current === from && from > 0);
  }
}
`;

const CONTROLS_SCRIPT = verbatim`
const all = (selector) => [...document.querySelectorAll(selector)];
const [slider, counter, view] = ["input", "output", ".view"].map((part) => all(".stepper " + part)[0]);
const last = Number(slider.max);
let current = last;

function reveal() {
  const anchor = view.querySelector(".anchor.now");
  if (!anchor) return;
  const [box, frame] = [anchor.getBoundingClientRect(), view.getBoundingClientRect()];
  const room = Math.min(110, frame.height / 3);
  const [above, below] = [box.top - frame.top - room, box.bottom - frame.bottom + room];
  view.scrollTop += above < 0 ? above : Math.min(above, Math.max(0, below));
  // Do not scroll back if the reader has scrolled down to watch something below.
  const overhang = frame.bottom - innerHeight;
  if (overhang > 0 && anchor.getBoundingClientRect().bottom > innerHeight) scrollBy(0, overhang + 8);
}

function mark(step) {
  current = Math.max(0, Math.min(last, step));
  markSteps(current);
  slider.value = current;
  counter.value = current === 0 ? "Start" : "Step " + current + " of " + last;
}

function show(step) {
  mark(step);
  reveal();
}

const MOVES = { ArrowLeft: -1, k: -1, ArrowRight: 1, j: 1, Home: -Infinity, End: Infinity };
addEventListener("keydown", (event) => {
  if (!Object.hasOwn(MOVES, event.key) || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  show(current + MOVES[event.key] * (event.shiftKey ? 10 : 1));
});
addEventListener("click", ({ target }) => {
  const { go, step } = target.closest("[data-go], [data-step]")?.dataset ?? {};
  if (go ?? step) show(go ? current + MOVES[go] : Number(step));
});
slider.addEventListener("input", () => show(Number(slider.value)));

function showLinked() {
  const [, step] = /^#step-(\d+)$/.exec(location.hash) ?? [];
  if (step) show(Number(step));
}
addEventListener("hashchange", showLinked);
mark(last);
showLinked();

let beforePrint;
addEventListener("beforeprint", () => {
  beforePrint = { step: current, closed: all("details:not([open])") };
  for (const each of beforePrint.closed) each.open = true;
  mark(last);
});
addEventListener("afterprint", () => {
  for (const each of beforePrint.closed) each.open = false;
  mark(beforePrint.step);
});
`;

export const STEPPER_SCRIPT: Content = [MARK_SCRIPT, CONTROLS_SCRIPT];

export const STEPPER_STYLE = verbatim`
.stepper { border: 1px solid var(--rule); border-radius: 8px; overflow: hidden; }
.controls { display: flex; gap: 6px; align-items: center; padding: 7px 12px;
  border-bottom: 1px solid var(--rule); background: var(--panel); }
.controls button { flex: none; width: 30px; height: 26px; padding: 0; border: 1px solid var(--rule); border-radius: 5px;
  background: var(--paper); color: inherit; font: 16px/1 var(--sans); cursor: pointer; }
.controls button:hover { border-color: var(--accent); }
.controls input { flex: 0 1 320px; min-width: 0; margin: 0 10px; accent-color: var(--accent); }
.controls output { flex: 1; font-size: 13px; font-variant-numeric: tabular-nums; white-space: nowrap; }
.panes { display: grid; grid-template-columns: minmax(0, 1fr) 370px; }
.view, .panes aside { max-height: max(420px, 100vh - 110px); overflow: auto; outline-offset: -2px; }
.current { min-height: 76px; padding-top: 12px; }
.panes aside { padding: 0 16px 16px; border-left: 1px solid var(--rule); background: var(--panel); }
.panes aside h3 { color: var(--muted); font-size: 11px; letter-spacing: .05em; text-transform: uppercase; }
[data-step] { cursor: pointer; }
@media screen { .later { opacity: .22; } }
@media screen and (max-width: 860px) {
  .panes { display: block; }
  .view { max-height: 60vh; }
  .panes aside { max-height: none; border-top: 1px solid var(--rule); border-left: 0; }
  .keys { display: none; }
}
@media print {
  .controls { display: none; }
  .stepper { border: 0; overflow: visible; }
  .panes { display: block; }
  .view, .panes aside { max-height: none; overflow: visible; }
  .current { min-height: 0; }
  .panes aside { break-inside: avoid; padding: 0; border: 0; background: none; }
}
`;
