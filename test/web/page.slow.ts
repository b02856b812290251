// The explorer in Chromium. A page from disk is offline, and may ask for nothing.

import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { explore, replay } from "../../src/index.js";
import { closeBrowser, open, shown, visit } from "../support/browser.js";
import { serve } from "../support/explorer.js";
import { scratchFolder } from "../support/folder.js";
import { projectPath } from "../support/models.js";

afterAll(closeBrowser);

const LAPTOP = { viewport: { width: 1440, height: 860 } };
const MSI = readFileSync(projectPath("models/msi.coh"), "utf8");

async function userOf(page) {
  onTestFinished(() => page.close());
  await page.waitForSelector("body.ready");
  const settled = () => page.waitForSelector("body[aria-busy=false]");
  const user = {
    page,
    /** Waits until the element has this text. */
    sees: (selector, text) =>
      expect.poll(() => page.innerText(selector), { timeout: 60_000 }).toMatch(text),
    click: (selector) => page.click(selector).then(settled),
    press: (key) => page.keyboard.press(key).then(settled),
    async take(...steps) {
      for (const [lane, text] of steps.map((each) => each.split(": "))) {
        await user.click(`[data-lane=${lane}] .move:has-text("${text}")`);
      }
    },
    async type(text) {
      await page.focus(".cm-content");
      await page.keyboard.press("ControlOrMeta+a");
      await page.keyboard.insertText(text);
    },
    states: () => shown(page, "#cards .chip"),
    async saved() {
      const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
      return { name: "saved.trace.json", text: readFileSync(await download.path(), "utf8") };
    },
  };
  return user;
}

const start = async (context, input, options, settings = LAPTOP) =>
  userOf(await open(context, (await explore(input, options)).text, settings));

test("a race is played by hand, with branches, expressions and a reload", async (context) => {
  const user = await start(context, "msi");
  const { page } = user;
  await page.fill("#watch", "home.sharers");
  await user.press("Enter");
  await user.take(
    "L1_0: Store a = 1",
    "Directory: GetM",
    "L1_0: Data",
    "L1_1: Load",
    "L1_0: Evict",
  );
  await user.take("Directory: GetS", "Directory: PutM");
  expect(await user.states()).toEqual(["MI", "IS", "S_D", "I"]);
  await user.sees("[data-lane=L1_0] .held", /PutAck.*\s+it is behind FwdGetS/);
  await user.sees("#watches .value", "{L1_1}");
  expect(await page.locator("#chart .screen .flight").count()).toBe(6);

  await user.click("#back");
  await user.click("#back");
  await user.take("Directory: PutM");
  expect(await user.states()).toEqual(["MI", "IS", "I", "I"]);
  await page.reload();
  await user.sees("#counter", "Step 6 of 6");
  await page.selectOption("#branch", "0");
  await user.sees("#counter", "Step 7 of 7");
  await user.click("#undo");
  await user.sees("#counter", "Step 6 of 6");
  expect(await replay(await user.saved())).toMatchObject({ verdict: "pass", outcome: "clean" });

  await user.click('[aria-label="Find: an upgrade loses its copy"]');
  await user.sees("#status", /"an upgrade loses its copy" is reached/);
  await user.sees("#current", /SM on Inv/);
});

test("MSI is verified, broken in the editor, and its failure stepped through", async (context) => {
  const user = await start(context, "msi");
  const { page } = user;
  await user.click("#verify");
  await user.sees("#report", "11,047 states");
  await user.sees("#status", /pass\s*No error found/i);

  await user.type(
    MSI.replace("forward ordered", "forward unordered").replace(
      "I on Load -> IS",
      "I on Load -> IZ",
    ),
  );
  await user.sees("#problems", /msi.coh:\d+.*'IZ'/);
  expect(await shown(page, ".cm-lintRange-error")).toEqual(["IZ"]);
  expect(await page.innerText("#status")).not.toMatch(/pass/i);
  await user.type(MSI.replace("forward ordered", "forward unordered"));
  await page.reload();
  await user.sees("#files", "msi.coh •");

  await user.press("ControlOrMeta+Enter");
  await user.sees("#status", /unhandled-message after 9 steps.*your edits to msi.coh/);
  await user.sees("#current .failure", /there is no row for L1_\d: I on Fwd/);
  expect(await replay(await user.saved(), { model: "msi/unordered-forwards" })).toMatchObject({
    outcome: "reproduced",
  });
  await user.press("Home");
  expect(await user.states()).toEqual(["I", "I", "I", "I"]);
  for (let step = 0; step < 8; step++) await page.keyboard.press("ArrowRight");
  await user.sees("#counter", "Step 8 of 9");
  await user.sees("#cards .move.fails.next", /Fwd/);

  await user.click("#revert");
  await user.sees("#current .notice", /on PutAck/);
});

test("a search that is too large is stopped, and the page goes on", async (context) => {
  const user = await start(context, "msi");
  await user.page.fill("#define", "TILES=9");
  await user.press("Enter");
  await user.click("#verify");
  await user.sees("#status", /running.*states/is);
  await user.take("L1_8: Load");
  await user.click("#stop");
  await user.sees("#status", /incomplete/i);
  await user.take("Directory: GetS");
  await user.click("#simulate");
  await user.sees("#status", /steps, .*no error so far/);
  await user.press("Escape");
  await user.sees("#status", /incomplete|no proof/i);
});

test("Dekker is fenced, and each fence leads to the run that it prevents", async (context) => {
  const user = await start(context, "dekker");
  await user.click("#fence");
  await user.sees("#status", "4 cheapest sets of fences, at a cost of 24.");
  await user.sees(".cm-line:has(.fence) >> nth=0", /want0 := 1;\s*1\s*syncwr/);
  await user.click("#editor .fence >> nth=1");
  await user.sees(".prevented:focus", /Without llfence P0, line 18[^]*read of want1/);
  await user.click("text=Write these fences");
  await user.sees("#files", "•");
  await user.click("#reach");
  await user.sees("#status", "No forbidden state is reachable under SiSD.");
});

test("a saved trace is opened, left half-way, and saved again", async (context) => {
  const user = await start(context, "msi");
  await user.page.setInputFiles("#trace", projectPath("models/lost-invalidation.trace.json"));
  await user.sees("#files", "lost-invalidation.m");
  await user.sees("#current .failure", /invariant/);
  expect(await replay(await user.saved())).toMatchObject({
    verdict: "pass",
    outcome: "reproduced",
  });
  await user.click("#chart .steps > li >> nth=1");
  await user.click("#cards .move:not(.next) >> nth=0");
  await user.sees("#counter", "Step 2 of 2");
  await user.press("s");
  await user.sees("#status", /fail/i);
  expect(await replay(await user.saved())).toMatchObject({
    verdict: "pass",
    outcome: "reproduced",
  });
  await user.page.setInputFiles("#trace", {
    name: "bad.json",
    mimeType: "text/plain",
    buffer: Buffer.from("{"),
  });
  await user.sees("#status", /bad.json:1: the trace is cut off/);
});

test("on a tablet in the dark, SLICC is played with the keyboard alone", async (context) => {
  const settings = { viewport: { width: 768, height: 1024 }, colorScheme: "dark" };
  const user = await start(context, "turnstile", {}, settings);
  await user.press("ArrowDown");
  await user.press("Enter");
  await user.sees("#current", "L1Cache_0: I on Load");
  expect(await user.page.locator("#cards .move:focus").count()).toBe(1);
  for (const key of "rrrru") await user.page.keyboard.press(key);
  await user.sees("#counter", "Step 4 of 4");
  await user.click("#toggle");
  expect(await shown(user.page, "#files [aria-pressed=true]")).toEqual([
    expect.stringMatching(/\.sm$/),
  ]);
  const overflow = () =>
    ["Width", "Height"].map((it) => document.body[`scroll${it}`] - window[`inner${it}`]);
  expect(await user.page.evaluate(overflow)).toEqual([0, 0]);
});

test("a served page follows the file, never writes it, and keeps its text as text", async (context) => {
  const path = join(scratchFolder(), "mine.coh");
  const markup = "</script><img src=x onerror=alert(1)>";
  const text = (tiles) =>
    `protocol mine extends "msi"\nparam TILES = ${tiles}\ninvariant "${markup}": false\n`;
  writeFileSync(path, text(2));
  const user = await userOf(
    await visit(context, (await serve([path])).url, { ...LAPTOP, offline: false }),
  );
  await user.click("#verify");
  await user.sees("#status", markup);
  await user.sees("#standings", markup);
  expect(await user.page.locator("main img:not(.cm-widgetBuffer), #status img").count()).toBe(0);

  await user.type(text(3));
  await user.sees("#cards", "L1_2");
  expect(readFileSync(path, "utf8")).toBe(text(2));
  writeFileSync(path, text(4));
  await user.sees("#cards", "L1_3");
  await user.click("#restore");
  await user.sees(".cm-content", "TILES = 3");
});

test("a served page does not go on with an import that has been deleted", async (context) => {
  const folder = scratchFolder();
  const [path, library] = [join(folder, "mine.coh"), join(folder, "sizes.coh")];
  writeFileSync(path, 'protocol mine extends "msi"\nimport "sizes.coh"\n');
  writeFileSync(library, "param TILES = 2\n");
  const user = await userOf(
    await visit(context, (await serve([path])).url, { ...LAPTOP, offline: false }),
  );
  await user.click('#files .tab:has-text("sizes.coh")');
  rmSync(library);
  await user.sees("#status", /1 error.*sizes/);
  await user.sees(".cm-content", "protocol mine");
});
