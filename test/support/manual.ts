import { readdirSync, readFileSync } from "node:fs";
import { projectPath } from "./models.js";

/** The manual's pages, as paths from the project's root. */
export const PAGES = readdirSync(projectPath("docs"), { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".md"))
  .map((file) => `docs/${file.replaceAll("\\", "/")}`);

export const textOf = (page: string): string => readFileSync(projectPath(page), "utf8");
