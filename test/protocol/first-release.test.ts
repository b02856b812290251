import { createHash } from "node:crypto";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { asFirstReleased } from "../../src/commands/inputs/first-release.js";
import { loadSource } from "../../src/commands/inputs/source.js";
import { verify } from "../../src/commands/verify.js";
import { scratchFolder } from "../support/folder.js";
import { projectPath } from "../support/models.js";

test("every released model is still there, and its released text is known", () => {
  const released = readFileSync(projectPath("test/fixtures/first-release.txt"), "utf8");
  const lost = released
    .trim()
    .split("\n")
    .map((line) => line.split(" "))
    .filter(([hash, path]) => {
      const { text } = asFirstReleased(loadSource(projectPath(path)));
      return !createHash("sha256").update(text).digest("hex").startsWith(hash);
    });
  expect(lost, "copy their released text to models/.first-release").toEqual([]);
});

test("a released checkpoint of a user's variant resumes, though its base has changed", async () => {
  const checkpoint = scratchFolder();
  cpSync(projectPath("test/fixtures/checkpoints/variant"), checkpoint, { recursive: true });
  const result = await verify(join(checkpoint, "model.coh"), { checkpoint, config: "mine" });
  expect(result.verdict).toBe("pass");
  expect(result.checkpoint.resumedAt).toBeGreaterThan(0);
});
