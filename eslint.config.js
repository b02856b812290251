import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

/** Each folder of `src/` may import those that it names here, and whatever they may. */
const FLOW = {
  source: [],
  result: ["source"],
  core: ["source"],
  murphi: ["core"],
  kernel: ["core"],
  explore: ["kernel", "result"],
  trace: ["core", "result"],
  report: ["result"],
  protocol: ["trace"],
  program: ["core", "result"],
  fence: ["program"],
  conform: ["protocol", "program", "explore"],
  api: ["murphi", "protocol", "fence", "conform", "explore"],
  cli: ["api", "report"],
  library: ["api"],
};
const MAY_USE_NODE = ["explore", "api", "cli", "library"];

const reachable = (folder) => [folder, ...FLOW[folder].flatMap(reachable)];

function importRules(folder) {
  const barred = Object.keys(FLOW).filter((other) => !reachable(folder).includes(other));
  const patterns = barred.map((other) => ({
    regex: `^(\\.\\./)+${other}/`,
    message: `${folder}/ must not import ${other}/; see docs/architecture.md.`,
  }));
  if (!MAY_USE_NODE.includes(folder)) {
    patterns.push({ regex: "^node:", message: `${folder}/ must not depend on Node.` });
  }
  return {
    files: [`src/${folder}/**`],
    rules: { "no-restricted-imports": ["error", { patterns }] },
  };
}

export default typescript.config(
  { ignores: ["dist"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/no-unused-vars": [
        "error",
        { varsIgnorePattern: "^_$", argsIgnorePattern: "^_$" },
      ],
    },
  },
  {
    files: ["src/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      curly: ["error", "multi-line"],
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/switch-exhaustiveness-check": [
        "error",
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  ...Object.keys(FLOW).map(importRules),
);
