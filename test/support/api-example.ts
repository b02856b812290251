import { readFileSync } from "node:fs";
import { projectPath } from "./models.js";

/** The Vitest file that the manual shows. */
export const [, API_EXAMPLE] = /^```js coherence.test.js\n([^]*?)^```/m.exec(
  readFileSync(projectPath("docs/reference/javascript-api.md"), "utf8"),
);
