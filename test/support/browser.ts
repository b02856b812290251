import { existsSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished } from "vitest";
import { run } from "../../src/commands/run.js";
import { verify } from "../../src/commands/verify.js";
import { runPage } from "../../src/report/html/run-page.js";
import { verifyPage } from "../../src/report/html/verify-page.js";
import { scratchFolder } from "./folder.js";

const CHROMIUM = ["chromium", "chromium-browser", "google-chrome"]
  .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
  .find(existsSync);

let browser;
/** A new tab costs more than a test does, so those with no settings of their own share one. */
let sharedTab;

async function tab(context, settings) {
  if (!CHROMIUM && process.env.CI) throw new Error("CI must have Chromium installed");
  if (!CHROMIUM) context.skip("needs Chromium");
  const { chromium } = await import("playwright-core");
  browser ??= await chromium.launch({ executablePath: CHROMIUM });
  const usual = { viewport: { width: 1200, height: 800 }, offline: true };
  if (Object.keys(settings).length > 0) return browser.newPage({ ...usual, ...settings });
  sharedTab ??= await browser.newPage(usual);
  await sharedTab.emulateMedia({ media: "screen", colorScheme: "light" });
  return sharedTab;
}

export async function closeBrowser() {
  await browser?.close();
  browser = sharedTab = undefined;
}

/**
 * The page must load without an error, and ask for nothing but itself. The test is skipped where
 * Chromium is missing, except in CI.
 */
export async function open(context, html, { hash = "", ...settings } = {}) {
  const path = join(scratchFolder(), "page.html");
  writeFileSync(path, html);
  return visit(context, pathToFileURL(path).href, { hash, ...settings });
}

/** The same for a page that a test serves. A worker's script is a blob, and no request. */
export async function visit(context, url, { hash = "", ...settings } = {}) {
  const page = await tab(context, settings);
  const isOwn = (other) => other.startsWith(url) || other.startsWith("blob:");
  const problems = [];
  page.removeAllListeners("request");
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => problems.push(message.text()));
  page.on("request", (request) => isOwn(request.url()) || problems.push(request.url()));
  onTestFinished(() => expect(problems).toEqual([]));
  await page.goto(url + hash);
  return page;
}

/** The texts of the elements that can be seen. */
export const shown = async (page, selector) =>
  (await page.locator(`${selector} >> visible=true`).allTextContents()).map((text) => text.trim());

export const checked = async (model, options) =>
  verifyPage(await verify(model, { threads: 1, detail: true, ...options }));

export const played = (model, script, options) =>
  runPage(run(model, script, { detail: true, ...options }));
