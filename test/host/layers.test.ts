// The linter's rules for imports, which would be worth nothing if they could not fail.

import { Linter } from "eslint";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { layers, noCycles } from "../../scripts/import-rules.js";

const cwd = fileURLToPath(new URL("../../", import.meta.url));

const lint = (code, file = "src/explore/store/control.ts") =>
  new Linter({ cwd })
    .verify(
      code,
      {
        files: ["**/*.ts"],
        plugins: { own: { rules: { layers, noCycles } } },
        rules: {
          "own/layers": ["error", { barred: ["check"], isPortable: true }],
          "own/noCycles": "error",
        },
      },
      cwd + file,
    )
    .map(({ message }) => message);

test.each([
  ['import "node:fs";', /may use Node/],
  ['import("fs");', /may use Node/],
  ['export * from "../../check/digest.js";', /must not import check/],
  ['import "./shard.js";', /cycle: src.explore.store.shard.ts -> src.explore.store.control.ts/],
])("%s is refused", (code, message) => {
  expect(lint(code)).toEqual([expect.stringMatching(message)]);
});

test("an import down the table is allowed", () => {
  expect(lint('import "../../kernel/bytes.js";')).toEqual([]);
});
