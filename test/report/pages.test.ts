import { afterAll, expect, test } from "vitest";
import { fencePage, reachPage } from "../../src/report/html/program-pages.js";
import { checked, closeBrowser, open, played, shown } from "../support/browser.js";
import { FENCE, REACH, SOURCE } from "./programs.js";

afterAll(closeBrowser);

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
  expect(await shown(page, ".flight.pending text")).toEqual(["FwdS(requester: L1_1)"]);
  expect(await shown(page, ".entry.now")).toEqual([expect.stringContaining("send FwdS")]);
  await page.keyboard.press("Home");
  await page.keyboard.press("ArrowLeft");
  expect(await chip()).toEqual([["I", "I", "Idle", "I"], []]);
  await page.getByLabel("Forward").click();
  expect(await chip()).toEqual([["IM", "I", "Idle", "I"], ["GetX L1_0 → Directory"]]);
  await page.locator('.step[data-step="3"] .number').click();
  expect(await shown(page, "output")).toEqual(["Step 3 of 9"]);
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
  expect(await shown(page, ".changed td")).toEqual([
    "write: y := 1;  locked P1, line 10, on the write A2",
  ]);
  expect(await page.locator("#explanations .witness").count()).toBe(1);
  expect(await page.content()).not.toContain("someone");
});
