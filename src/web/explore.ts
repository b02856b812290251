// The explorer as one page that loads nothing.

import { files, paths } from "../commands/inputs/folders.js";
import { loadSource, type Input } from "../commands/inputs/source.js";
import { PAGE_MARK } from "../report/html/frame.js";
import { render, tag } from "../report/html/markup.js";
import { MARK_SCRIPT } from "../report/html/stepper.js";
import type { ExportResult } from "../result/result.js";
import { gatherBundled, gatherWorkspace } from "./gather.js";
import { LAYOUT } from "./view/layout.js";
import { STYLES } from "./view/style.js";
import type { Choices, Payload, Workspace } from "./workspace.js";

/** Gives the page for a model, a program or a trace. */
export async function explore(input: Input, choices: Choices): Promise<ExportResult> {
  const text = await explorerPage(gatherWorkspace(input, choices).workspace);
  return { verdict: "pass", warnings: [], text };
}

const built = (name: string): string =>
  loadSource(paths().join(files().packageFolder, "dist", "web", name)).text;

/** A page that is served listens at `updates`, which is the only request that any page makes. */
export async function explorerPage(workspace: Workspace, updates?: string): Promise<string> {
  const payload: Payload = {
    workspace,
    ...gatherBundled(),
    engine: built("engine.bundle.js"),
    updates,
  };
  const scripts = [render(MARK_SCRIPT), built("page.bundle.js")];
  const policy = [
    "default-src 'none'",
    "style-src 'unsafe-inline'",
    `script-src ${(await Promise.all(scripts.map(hashOf))).join(" ")} 'wasm-unsafe-eval'`,
    "worker-src blob:",
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
    ...(updates ? ["connect-src 'self'"] : []),
  ];
  const head = [
    tag("meta", { charset: "utf-8" }),
    tag("meta", { "http-equiv": "Content-Security-Policy", content: policy.join("; ") }),
    tag("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }),
    tag("title", {}, "Fenceline"),
    tag("style", {}, STYLES),
  ];
  // With no `<` in it, no text can end the element that holds it.
  const data = JSON.stringify(payload).replaceAll("<", "\\u003c");
  return [
    PAGE_MARK,
    `<html lang="en"><head>${render(head)}<link rel="icon" href="data:,"></head><body>${render(LAYOUT)}`,
    `<script type="application/json" id="payload">${data}</script>`,
    ...scripts.map((script) => `<script>${script}</script>`),
    "</body></html>\n",
  ].join("\n");
}

/** The policy lets no script run but those with these hashes. */
async function hashOf(script: string): Promise<string> {
  const hash = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(script));
  return `'sha256-${btoa(String.fromCharCode(...new Uint8Array(hash)))}'`;
}
