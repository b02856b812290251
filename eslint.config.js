import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";
import { layers, noCycles } from "./scripts/import-rules.js";

/** Each folder of `src/` may import those that it names here, and whatever they may. */
const FLOW = {
  source: [],
  result: ["source"],
  host: ["source"],
  core: ["source"],
  murphi: ["core"],
  kernel: ["core"],
  reduce: ["core"],
  trace: ["core", "result"],
  report: ["result"],
  explore: ["kernel", "host", "result"],
  check: ["explore", "reduce", "trace"],
  protocol: ["trace"],
  slicc: ["protocol"],
  mutate: ["check", "slicc"],
  prove: ["check", "murphi", "protocol"],
  program: ["check"],
  fence: ["program"],
  conform: ["protocol", "program"],
  commands: ["mutate", "prove", "fence", "conform"],
  node: ["explore"],
  web: ["commands", "report"],
  lsp: ["commands"],
  cli: ["web", "lsp", "node"],
  library: ["web", "node"],
  worker: ["commands", "node"],
};
/** The host on Node, and the entry points. */
const MAY_USE_NODE = ["node", "lsp", "cli", "library", "worker"];
const NODE_GLOBALS = ["Buffer", "process", "require", "setImmediate", "global", "__dirname"];

const reachable = (folder) => [folder, ...FLOW[folder].flatMap(reachable)];

function importRules(folder) {
  const barred = Object.keys(FLOW).filter((other) => !reachable(folder).includes(other));
  const isPortable = !MAY_USE_NODE.includes(folder);
  return {
    files: [`src/${folder}/**`],
    rules: {
      "fenceline/layers": ["error", { barred, isPortable }],
      "no-restricted-globals": ["error", ...(isPortable ? NODE_GLOBALS : [])],
    },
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
    plugins: { fenceline: { rules: { layers, "no-cycles": noCycles } } },
    rules: {
      "fenceline/no-cycles": "error",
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
