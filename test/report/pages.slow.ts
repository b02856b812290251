import { afterAll, expect, test } from "vitest";
import { checked, closeBrowser, open, played, shown } from "../support/browser.js";

afterAll(closeBrowser);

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

test("without scripts, a page stands at its last step", async (context) => {
  const page = await open(context, played("msi", "0 store a; 1 load a"), {
    javaScriptEnabled: false,
  });
  expect(await shown(page, ".chip")).toEqual(["S", "S", "S", "I"]);
});
