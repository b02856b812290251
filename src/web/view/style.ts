import { CHART_STYLE } from "../../report/html/chart.js";
import { EXCHANGE_STYLE } from "../../report/html/exchange.js";
import { verbatim } from "../../report/html/markup.js";
import { STEPPER_STYLE } from "../../report/html/stepper.js";
import { STEPS_STYLE } from "../../report/html/steps.js";
import { TABLES_STYLE } from "../../report/html/tables.js";
import { THEME } from "../../report/html/theme.js";
import { WITNESS_STYLE } from "../../report/html/witness.js";

const FRAME = verbatim`
body { display: flex; flex-direction: column; height: 100dvh; max-width: none; padding: 0; font-size: 13px; }
body.program .for-models, body:not(.program) .for-programs { display: none !important; }
button, select, input { min-height: 28px; padding: 0 10px; border: 1px solid var(--rule); border-radius: 6px;
  background: var(--paper); color: inherit; font: inherit; }
button { cursor: pointer; }
button:hover:enabled, button[aria-pressed="true"] { border-color: var(--accent); }
button[aria-pressed="true"] { color: var(--accent); }
button:disabled { opacity: .45; cursor: default; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 1px; }
.pane:focus-visible, #cards:focus-visible { outline-offset: -2px; }
input[aria-invalid="true"] { border-color: var(--bad); }
.primary { border-color: var(--accent); background: var(--accent); color: var(--paper); font-weight: 600; }
#stop:enabled { border-color: var(--bad); color: var(--bad); font-weight: 600; }
button.link { min-height: 0; padding: 0; border: 0; background: none; color: var(--accent); text-align: left; }
button.link:hover { text-decoration: underline; }
.gap { flex: 1; }
.commands { display: flex; gap: 6px; margin-left: auto; }
header, .bar, .strip { display: flex; gap: 6px; align-items: center; border-bottom: 1px solid var(--rule); }
header { flex-wrap: wrap; padding: 8px 14px; background: var(--panel); }
header h1 { margin-right: 10px; font-size: 17px; }
#model { width: 190px; font-weight: 600; }
#define { flex: 1 1 90px; width: 90px; max-width: 280px; font: 12px var(--mono); }
.strip { min-height: 39px; padding: 0 14px; }
#status { flex: 1; min-width: 0; padding: 6px 0; font-size: 14px; }
#status .verdict { margin-right: 8px; }
.found, .running { background: var(--now); color: var(--accent); }
.verdict.none { background: var(--good-wash); color: var(--good); }
nav { display: flex; align-self: stretch; }
.tab { border: 0; border-bottom: 2px solid transparent; border-radius: 0; background: none; color: var(--muted); white-space: nowrap; }
.tab[aria-pressed="true"] { font-weight: 600; }
#toggle { margin-right: 14px; }
main { display: flex; flex: 1; min-height: 0; }
main > section { display: flex; flex-direction: column; min-width: 0; min-height: 0; }
.bar { flex: none; flex-wrap: wrap; min-height: 41px; padding: 6px 10px; background: var(--panel); white-space: nowrap; }
.notice { margin: 6px 0 0; padding: 5px 10px; border-radius: 6px; background: var(--warn-wash); color: var(--warn); }
.warning { color: var(--warn); }
`;

const EDITOR = verbatim`
#editing { flex: none; width: 35%; min-width: 260px; max-width: 70%; overflow: hidden; resize: horizontal; border-right: 1px solid var(--rule); }
body.program #editing { width: 46%; }
body:not(.program, .editing) #editing { display: none; }
#files { display: flex; flex: 1; min-width: 0; overflow-x: auto; }
#files .tab { font-family: var(--mono); font-size: 12px; }
#shelved { margin: 0; border-radius: 0; }
#editor { flex: 1; min-height: 0; }
#editor .cm-editor { height: 100%; outline: none; }
#editor .cm-scroller { font: 12px/1.55 var(--mono); }
#editor .cm-content { caret-color: var(--ink); }
#editor .cm-line { padding-left: calc(6px + 4ch); text-indent: -4ch; }
#editor .cm-gutters { border: 0; background: var(--paper); color: var(--muted); }
#editor .cm-focused .cm-gutters { box-shadow: inset 2px 0 var(--accent); }
#editor .cm-tooltip { border: 1px solid var(--rule); background: var(--panel); }
#editor .cm-lintRange-error { background-color: var(--bad-wash); }
#editor ::selection { background: color-mix(in srgb, var(--accent) 30%, transparent); }
#editor .taken-row { background: var(--now); }
.is-comment { color: var(--muted); font-style: italic; }
.is-keyword { color: var(--hue1); } .is-string { color: var(--hue2); }
.is-type { color: var(--hue0); } .is-constant { color: var(--hue3); }
#problems { flex: none; max-height: 28%; overflow: auto; }
#problems li { padding: 5px 10px; border-top: 1px solid var(--rule); background: var(--warn-wash); }
#problems .error { background: var(--bad-wash); }
#problems .link { margin-right: 8px; font: 12px var(--mono); }
button.fence { min-height: 0; padding: 1px 8px 1px 3px; border-color: var(--good); border-radius: 11px; background: var(--good-wash);
  color: var(--good); font: 700 12px/16px var(--mono); text-indent: 0; }
.fence-line { padding: 1px 6px; white-space: pre; }
.cm-line button.fence { margin-left: 10px; }
.badge { display: inline-block; min-width: 16px; margin-right: 5px; border-radius: 8px; background: var(--good); color: var(--paper);
  font: 700 11px/16px var(--sans); text-align: center; }
`;

const RUN = verbatim`
#viewing { flex: 1; container: run / inline-size; }
body.broken :is(#chart, #cells, #current, #cards, #judging) { opacity: .35; }
.arrow { width: 30px; padding: 0; font-size: 16px; }
#counter { margin: 0 4px; font-variant-numeric: tabular-nums; }
#branch { flex: 1 1 100px; width: 100px; max-width: max-content; padding: 0 4px; text-overflow: ellipsis; }
#viewing > .bar .gap { flex: 0 0 0; margin-left: auto; }
#current { flex: none; min-height: 56px; max-height: 34%; padding: 8px 14px; overflow: auto; border-bottom: 1px solid var(--rule); }
.failure { margin-top: 6px; padding: 6px 10px; border-radius: 6px; background: var(--bad-wash); }
.failure > b { color: var(--bad); font-weight: 600; }
.failure .excerpt { margin: 2px 0 0; padding: 0; border: 0; background: none; }
.pane { flex: 1; min-height: 0; overflow: auto; }
#chart .legend { justify-content: center; margin: 6px 14px 10px; }
.plain { display: grid; grid-template-columns: minmax(0, 1fr) fit-content(55%); align-items: start; height: 100%; }
.plain > * { max-height: 100%; overflow: auto; }
.plain .steps > li { grid-template-columns: 38px minmax(0, 1fr); gap: 8px; }
.plain .values th { width: auto; white-space: nowrap; }
.plain .values td { overflow-wrap: normal; }
.plain .state { height: 100%; padding: 8px 12px; border-left: 1px solid var(--rule); }
#cells, #report { padding: 12px 16px; }
:is(#cells, #report) .states { min-width: 0 !important; table-layout: auto; overflow-wrap: normal; }
#chart .anchor, #cells .entry { scroll-margin: 70px 30px 80px; }
#chart .plain .anchor { scroll-margin: 0; }
#cells h2 { display: none; }
#cells:empty::before { content: "A Murphi model has no tables."; color: var(--muted); }
#report:empty::before { content: "The result of a check appears here."; color: var(--muted); }
#report h2 { margin-top: 18px; }
.sets { display: flex; flex-wrap: wrap; gap: 6px; margin: 10px 0; }
.sets > :last-child { margin-left: auto; }
.prevented { padding: 1px 0 8px; outline: none; }
.prevented:focus .still { border-color: var(--accent); box-shadow: 0 0 0 1px var(--accent); }
#judging { display: grid; flex: none; grid-template-columns: minmax(0, 3fr) minmax(0, 2fr); border-top: 1px solid var(--rule); }
body:not([data-tab="chart"]) #judging, body[data-tab="report"] :is(#current, #steering, #viewing > .bar) { display: none; }
#judging section { max-height: 27dvh; padding: 8px 14px; overflow: auto; }
#judging section + section { border-left: 1px solid var(--rule); }
#judging h2 { margin: 0 0 4px; color: var(--muted); font-size: 11px; letter-spacing: .05em; text-transform: uppercase; }
.standings li, .watched li { display: flex; gap: 7px; align-items: baseline; }
.standings { font-size: 12.5px; }
.standings .name, .watched .name { flex: 1; }
.standings .sign { flex: none; width: 12px; text-align: center; }
.standings .note { flex: none; font-size: 12px; }
#watch { width: 100%; margin-bottom: 4px; font: 12px var(--mono); }
.watched .value { max-width: 60%; font-weight: 700; }
.watched .bad { font: 12px var(--sans); }
.watched .changed { color: var(--accent); }
`;

const CARDS = verbatim`
#steering { flex: none; width: 330px; border-left: 1px solid var(--rule); background: var(--panel); }
#cards { display: grid; flex: 1; grid-template-columns: repeat(auto-fill, minmax(270px, 1fr)); gap: 8px; align-content: start;
  padding: 8px; overflow: auto; }
#cards .controller { padding: 7px 10px; border: 1px solid var(--rule); border-radius: 8px; background: var(--paper); }
#cards .who { display: flex; gap: 10px; justify-content: space-between; font-size: 13px; }
#cards .who.rule { font-family: var(--sans); }
#cards .values, #cards .values tbody { display: flex; flex-wrap: wrap; gap: 0 14px; font-size: 11.5px; }
#cards .values tr { display: flex; gap: 6px; }
#cards .values th { flex: none; width: auto; max-width: 200px; padding: 0; }
.moves { display: flex; flex-wrap: wrap; gap: 4px; align-items: center; margin-top: 5px; }
.moves:empty { display: none; }
.move, .held { min-height: 24px; padding: 2px 8px; font: 12px/18px var(--mono); text-align: left; }
.move:hover { background: var(--now); }
.move .to { color: var(--muted); white-space: nowrap; }
.message { width: 100%; border: 1px solid; border-left-width: 4px; border-radius: 6px; }
button.hue0 { color: var(--hue0); } button.hue1 { color: var(--hue1); } button.hue2 { color: var(--hue2); }
button.hue3 { color: var(--hue3); } button.hue4 { color: var(--hue4); }
.held { border-style: dashed dashed dashed solid; }
.move.next { background: var(--now); }
.move.fails { border-color: var(--bad); }
.move.fails .to { color: var(--bad); font-weight: 700; }
.why { color: var(--ink); font: 12px/1.4 var(--sans); }
.held .why::before { content: "Waits: "; color: var(--warn); font-weight: 600; }
#cards > .note { grid-column: 1 / -1; padding: 0 4px; }
.idle summary { margin-top: 4px; font-size: 12px; }
.idle li { margin: 3px 0 0 13px; }
.idle .what { color: var(--muted); font: 12px var(--mono); }
@media (min-width: 1340px) { body[data-tab="chart"]:not(.editing) #steering { width: 590px; } }
@media (max-width: 1180px) {
  main { display: grid; grid-template: auto minmax(0, 1fr) / minmax(0, 1fr) auto; }
  #viewing, #steering { grid-row: 2; }
  #editing, body.program #editing { grid-column: 1 / 3; width: auto; max-width: none; height: 36dvh; resize: none; border-right: 0; border-bottom: 1px solid var(--rule); }
  body.editing #judging { display: none; }
}
@media (max-width: 900px) {
  header, .bar { column-gap: 4px; }
  header button, .bar button:not(.arrow) { padding: 0 7px; }
  header h1, #toggle { margin-right: 4px; }
  #model { width: 130px; }
  #config { width: 90px; padding: 0 4px; }
  #steering { width: 304px; }
  #judging { display: block; max-height: 30dvh; overflow: auto; }
  #judging section { max-height: none; }
  #judging section + section { border-left: 0; }
}
@container run (max-width: 660px) {
  .plain { grid-template: minmax(0, 2fr) minmax(0, 3fr) / minmax(0, 1fr); }
  .plain .state { border-top: 1px solid var(--rule); border-left: 0; }
}
@media (pointer: coarse) { .move { min-height: 34px; } }
`;

export const STYLES = [
  ...[THEME, STEPPER_STYLE, STEPS_STYLE, CHART_STYLE, EXCHANGE_STYLE, TABLES_STYLE, WITNESS_STYLE],
  ...[FRAME, EDITOR, RUN, CARDS],
];
