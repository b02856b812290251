import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { run } from "../../src/api/run.js";
import { verify } from "../../src/api/verify.js";
import { fencePage, reachPage } from "../../src/report/html/program-pages.js";
import { runPage } from "../../src/report/html/run-page.js";
import { verifyPage } from "../../src/report/html/verify-page.js";
import { launchChromium } from "../support/browser.js";
import { scratchFolder } from "../support/folder.js";
import { FENCE, REACH, SOURCE } from "./programs.js";

let browser;
afterAll(() => browser?.close());

/** Every page must load without an error and without asking for anything but itself. */
async function open(context, html, { hash = "", ...options } = {}) {
  browser ??= await launchChromium(context);
  const path = join(scratchFolder(), "page.html");
  writeFileSync(path, html);
  const url = pathToFileURL(path).href;
  const page = await browser.newPage({
    viewport: { width: 1200, height: 800 },
    offline: true,
    ...options,
  });
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => problems.push(message.text()));
  page.on("request", (request) => request.url().startsWith(url) || problems.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(problems).toEqual([]);
  });
  await page.goto(url + hash);
  return page;
}

const shown = async (page, selector) =>
  (await page.locator(`${selector} >> visible=true`).allTextContents()).map((text) => text.trim());
const checked = async (model, options) =>
  verifyPage(await verify(model, { threads: 1, detail: true, ...options }));
const played = (model, script, options) =>
  runPage(run(model, script, { detail: true, ...options }));

test("the keys step through a run, with the states, the messages and the table's entry", async (context) => {
  const page = await open(context, played("directory-cmp", "0 store a; 1 load a"));
  const chip = async () => [await shown(page, ".chip"), await shown(page, ".flying li")];
  expect(await shown(page, ".heads text")).toEqual(["L1_0", "L1_1", "Directory", "L1_2"]);
  expect(await chip()).toEqual([["I", "E", "Idle", "I"], []]);
  for (let times = 0; times < 3; times++) await page.keyboard.press("ArrowLeft");
  expect(await shown(page, "output")).toEqual(["Step 6 of 9"]);
  expect(await chip()).toEqual([
    ["M", "IS", "Busy", "I"],
    ["FwdS(requester: L1_1) Directory → L1_0"],
  ]);
  expect(await shown(page, '[data-lane="L1_0"] td div')).toEqual(["none", "0", "Value_1"]);
  expect(await shown(page, ".flight.pending text")).toEqual(["FwdS"]);
  expect(await shown(page, ".entry.now")).toEqual([expect.stringContaining("send FwdS")]);
  await page.keyboard.press("Home");
  await page.keyboard.press("ArrowLeft");
  expect(await chip()).toEqual([["I", "I", "Idle", "I"], []]);
  await page.getByLabel("Forward").click();
  expect(await chip()).toEqual([["IM", "I", "Idle", "I"], ["GetX L1_0 → Directory"]]);
  await page.locator('.step[data-step="3"] .number').click();
  expect(await shown(page, "output")).toEqual(["Step 3 of 9"]);
});

test("at 200 steps the current one stays in view under the heads, and print has them all", async (context) => {
  const script = "0 store a; 1 load a; 3 store a;".repeat(8);
  const page = await open(context, played("hammer-cmp", script, { config: "four-tiles" }), {
    hash: "#step-150",
  });
  for (const [key, step] of [
    ["ArrowRight", 151],
    ["Shift+ArrowLeft", 141],
    ["End", 211],
  ]) {
    await page.keyboard.press(key);
    expect(await shown(page, "output")).toEqual([`Step ${step} of 211`]);
    const [band, heads] = [
      await page.locator(".band.now").boundingBox(),
      await page.locator(".heads").boundingBox(),
    ];
    expect(heads.y).toBeGreaterThanOrEqual(0);
    expect(band.y).toBeGreaterThanOrEqual(heads.y + heads.height);
    expect(band.y + band.height).toBeLessThanOrEqual(800);
  }
  await page.emulateMedia({ media: "print" });
  expect(await shown(page, ".controls")).toEqual([]);
  const parts = await page.$$eval(".sheet svg", (all) =>
    all.map(({ viewBox }) => [viewBox.baseVal.y, viewBox.baseVal.height]),
  );
  const whole = await page.$eval("[role=img]", ({ viewBox }) => viewBox.baseVal.height);
  expect(await page.locator(".sheet >> visible=true").count()).toBeGreaterThan(5);
  expect(
    parts.reduce((end, [top, height]) => (Math.abs(top - end) < 0.1 ? top + height : NaN), 0),
  ).toBeCloseTo(whole);
});

test("no text of a chart is cut off, and no arrow runs through another step", async (context) => {
  const page = await open(context, await checked("directory-cmp/no-wait-for-unblock"));
  const faults = await page.evaluate(() => {
    const frame = document.querySelector("[role=img]").getBoundingClientRect();
    const cut = [...document.querySelectorAll("#drawing text")].filter((text) => {
      const { left, right } = text.getBoundingClientRect();
      return left < frame.left || right > frame.right;
    });
    const nodes = [...document.querySelectorAll(".step[data-step] rect")];
    const crossing = [...document.querySelectorAll(".flight path")].filter((path) => {
      const { since, step } = path.parentNode.dataset;
      const others = nodes.filter(
        ({ parentNode }) => ![since, step].includes(parentNode.dataset.step),
      );
      const points = Array.from({ length: 99 }, (_, at) =>
        path.getPointAtLength((path.getTotalLength() * at) / 99),
      );
      return others.some((node) => points.some((point) => node.isPointInFill(point)));
    });
    return [...cut, ...crossing].map(({ parentNode }) => parentNode.textContent);
  });
  expect(faults).toEqual([]);
  expect(await page.locator(".flight").count()).toBeGreaterThan(10);
});

test("a pass shows each cell's own coverage, in light and in dark", async (context) => {
  const page = await open(context, await checked("msi", { define: { TILES: 2 } }));
  const load = (state) => page.locator(`tr:has(> th:text-is("${state}")) td`).first();
  const colours = async () =>
    Promise.all(
      [page.locator("body"), load("S"), load("SM")].map((each) =>
        each.evaluate((it) => getComputedStyle(it).backgroundColor),
      ),
    );
  // One row has both cells, but a core that waits in SM issues no load.
  expect([await load("S").getAttribute("class"), await load("SM").getAttribute("class")]).toEqual([
    "taken",
    "untaken",
  ]);
  const light = await colours();
  await page.emulateMedia({ colorScheme: "dark" });
  expect(new Set([...light, ...(await colours())]).size).toBe(6);
  await page.emulateMedia({ media: "print" });
  expect(await colours()).toEqual(light);
});

const NASTY = `</script><script>document.title='x'</script><img src=x onerror='document.title=1'>'&amp;<!--`;

async function expectOnlyText(page, times) {
  expect(await page.locator("script").count()).toBe(1);
  expect(await page.locator("img, [onerror], [onclick]").count()).toBe(0);
  expect(await page.title()).toMatch(/: (fail|pass)$/);
  expect((await page.locator("body").textContent()).split(NASTY).length - 1).toBeGreaterThanOrEqual(
    times,
  );
}

test("a protocol's names stay text", async (context) => {
  const text = `protocol "${NASTY}" extends "msi"
    cache L1 { M on Load { finish /* " onclick="x ${NASTY} */ with data } }
    invariant "${NASTY}": home.state != M
    config "${NASTY}" { TILES = 2 }`;
  const model = { text, name: `"<b>.coh` };
  for (const html of [
    await checked(model, { config: NASTY }),
    played(model, "0 store a", { config: NASTY }),
  ]) {
    const page = await open(context, html);
    await expectOnlyText(page, 4);
    expect(await page.title()).toBe(`${NASTY}: fail`);
  }
});

test("a Murphi model has its steps and its state, and its names stay text", async (context) => {
  const text = `var n: 0..3; bag: multiset [3] of 0..3;
    startstate "${NASTY}" n := 0 end;
    rule "${NASTY} \\" onclick=\\"x" n < 3 ==> multisetadd(n, bag); n := n + 1; put "${NASTY}" end;
    invariant "${NASTY}" n < 3`;
  const page = await open(context, await checked({ text, name: `"<img>.m` }, { dialect: "rumur" }));
  await expectOnlyText(page, 8);
  expect(await shown(page, ".values td div")).toEqual(["0", "1", "2", "3"]);
  await page.keyboard.press("ArrowLeft");
  expect(await shown(page, ".values td div")).toEqual(["0", "1", "2"]);
  expect(await shown(page, ".steps .now .changes li")).toEqual(["n: 1 → 2", "bag + 1", NASTY]);
});

test("without scripts, a page stands at its last step", async (context) => {
  const page = await open(context, played("msi", "0 store a; 1 load a"), {
    javaScriptEnabled: false,
  });
  expect(await shown(page, ".chip")).toEqual(["S", "S", "S", "I"]);
});

test("a witness has a column for each process", async (context) => {
  const page = await open(context, reachPage(REACH, `${SOURCE}/* ${NASTY} */`));
  await expectOnlyText(page, 1);
  expect(await shown(page, ".witness td:nth-child(3) .instruction > :first-child")).toEqual([
    "write: y := 1",
    "flush y",
    "read: x = 0",
  ]);
  expect(await shown(page, ".witness .end .reordered > :first-child")).toEqual([
    "write: x := 1",
    "read: y = 0",
  ]);
  await page.keyboard.press("ArrowLeft");
  expect(await shown(page, ".witness .now th")).toEqual(["5"]);
});

test("fences stand in the source, each with the sets that have it", async (context) => {
  const page = await open(context, fencePage(FENCE, SOURCE));
  expect(await shown(page, ".added + tr th")).toEqual(["6", "11"]);
  expect(await shown(page, ".added .tag")).toEqual(["always", "A1"]);
  expect(await shown(page, ".changed td")).toEqual(["write: y := 1;  locked P1, at line 10 A2"]);
  expect(await page.locator("#explanations .witness").count()).toBe(1);
  expect(await page.content()).not.toContain("someone");
});
