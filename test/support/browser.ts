import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

/** The path of Chromium, which `CHROMIUM` can give. */
export const CHROMIUM =
  process.env.CHROMIUM ??
  NAMES.flatMap((name) =>
    process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
  ).find(existsSync);

/** Skips the test where there is no browser, except in CI. */
export async function launchChromium(context) {
  if (!CHROMIUM && process.env.CI) throw new Error("CI must have Chromium installed");
  if (!CHROMIUM) context.skip("Chromium is not installed");
  const { chromium } = await import("playwright-core");
  return chromium.launch({ executablePath: CHROMIUM });
}
