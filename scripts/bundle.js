// Joins each entry point with our own modules. Node takes longer to load them one by one than a
// small model takes to check.

import { buildSync } from "esbuild";

buildSync({
  entryPoints: ["src/cli/main.ts", "src/explore/worker.ts", "src/api/large-stack-worker.ts"],
  outbase: "src",
  outdir: "dist",
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
  target: "node20",
});
