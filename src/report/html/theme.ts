import { verbatim } from "./markup.js";

/** Every colour is one of these variables. Print is always light. */
export const THEME = verbatim`
:root {
  color-scheme: light;
  --paper: #fff; --panel: #f6f7f9; --rule: #d9dde3; --ink: #1a1f27; --muted: #5c6674;
  --accent: #1f5fbf; --now: #e8f0fc;
  --good: #17703a; --good-wash: #e3f3e7; --bad: #b3261e; --bad-wash: #fce8e6;
  --warn: #8a5a00; --warn-wash: #fdf1d3;
  --read: #fdebbd; --write: #f5b54d; --held: #b07a1c;
  --hue0: #1f5fbf; --hue1: #9a3aa5; --hue2: #0b7a6e; --hue3: #b8481a; --hue4: #566072;
  --sans: Inter, system-ui, -apple-system, "Segoe UI", Roboto, Helvetica, Arial, sans-serif;
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    color-scheme: dark;
    --paper: #14171c; --panel: #1c2027; --rule: #353c47; --ink: #e4e8ee; --muted: #98a3b3;
    --accent: #7db1ff; --now: #1e2c43;
    --good: #6fd08f; --good-wash: #173021; --bad: #ff8f87; --bad-wash: #3f1f1e;
    --warn: #eebf5c; --warn-wash: #392e14;
    --read: #453a1c; --write: #8f5f0e; --held: #c9973f;
    --hue0: #7db1ff; --hue1: #dd9be6; --hue2: #55cdbd; --hue3: #ff9d70; --hue4: #aab4c4;
  }
}
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
[hidden] { display: none !important; }
body {
  max-width: 1320px; margin: 0 auto; padding: 24px 28px 48px; overflow-wrap: anywhere;
  background: var(--paper); color: var(--ink); font: 14px/1.45 var(--sans);
}
h1 { display: flex; flex-wrap: wrap; gap: 0 16px; justify-content: space-between; align-items: baseline;
  margin: 0; font-size: 22px; font-weight: 650; letter-spacing: -.01em; }
h2 { margin: 28px 0 10px; font-size: 16px; font-weight: 650; break-after: avoid; }
h3 { margin: 16px 0 6px; font-size: 13px; font-weight: 650; break-after: avoid; }
code, pre, .code { font: 12px/1.5 var(--mono); }
b.code { font-weight: 700; }
pre { margin: 0; white-space: pre-wrap; }
mark { background: var(--bad-wash); color: var(--bad); }
ul { margin: 0; padding: 0; list-style: none; }
summary { margin-top: 14px; color: var(--muted); cursor: pointer; }
.command { color: var(--muted); font: 12px var(--mono); letter-spacing: 0; }
.summary { margin: 8px 0; font-size: 15px; }
.fact, .note { color: var(--muted); font-size: 12.5px; font-weight: 400; }
.verdict { margin-right: 4px; padding: 2px 8px; border-radius: 4px; font-size: 12px; font-weight: 700;
  letter-spacing: .04em; text-transform: uppercase; white-space: nowrap; }
.pass { background: var(--good-wash); color: var(--good); }
.fail, .invalid { background: var(--bad-wash); color: var(--bad); }
.incomplete { background: var(--warn-wash); color: var(--warn); }
.good { color: var(--good); } .bad { color: var(--bad); } .muted { color: var(--muted); }
.excerpt { margin: 10px 0 0; padding: 8px 12px; border-left: 3px solid var(--bad); background: var(--panel); }
.legend { display: flex; flex-wrap: wrap; gap: 2px 16px; margin: 8px 0; color: var(--muted); font-size: 12px; }
.swatch { display: inline-block; width: 18px; height: 11px; margin-right: 6px; border-radius: 2px; vertical-align: -1px; }
table { border-collapse: collapse; }
tr { break-inside: avoid; }
.grid th, .grid td { padding: 4px 28px 4px 0; border-bottom: 1px solid var(--rule); text-align: left; overflow-wrap: break-word; }
.grid th { color: var(--muted); font-size: 12px; font-weight: 500; }
@media (max-width: 600px) { body { padding: 16px; } }
@page { margin: 14mm; }
@media print { body { max-width: none; padding: 0; font-size: 12px; } }
`;
