// Joins each entry point with what it imports. Node takes longer to load modules one by one than a
// small model takes to check.

import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, buildSync } from "esbuild";
import { notices } from "./notices.js";

const COMMON = { bundle: true, platform: "node", target: "node20" };

/** Commander needs this module only for commands that are other executables, and it loads slowly. */
const NO_SUBPROCESSES = {
  name: "no subprocesses",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      /node_modules.commander/.test(importer) ? { path, namespace: "empty" } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "empty" }, () => ({ contents: "" }));
  },
};

/**
 * One other character would double the script's size in memory. Once templates are plain strings,
 * esbuild leaves such characters only in patterns, where an escape means the same.
 */
const inAscii = (script) =>
  script.replace(/\\?[^]/g, (text) => {
    const code = text.charCodeAt(text.length - 1);
    return code < 0x80 ? text : `\\u${code.toString(16).padStart(4, "0")}`;
  });

/**
 * A script of the explorer's page. It carries its own licence notices, since pages are passed around.
 * It will stand in a `script` element, where the start of an HTML comment would change the parse.
 */
async function buildForPage(name) {
  const { metafile, outputFiles } = await build({
    entryPoints: [`src/web/${name}/main.ts`],
    bundle: true,
    target: "es2023",
    minify: true,
    lineLimit: 500,
    metafile: true,
    write: false,
  });
  const own = `fenceline\n\n${readFileSync("LICENSE", "utf8")}`;
  const licences = [own, ...notices(metafile)].join("\n").replaceAll("*/", "* /");
  const script = `/*!\n${licences}*/\n${outputFiles[0].text}`.replaceAll("\r", "");
  if (/<!--|<\/script/i.test(script)) throw new Error(`the ${name} script cannot stand in a page`);
  mkdirSync("dist/web", { recursive: true });
  writeFileSync(`dist/web/${name}.bundle.js`, script);
}

const OWN_URL = {
  define: { "import.meta.url": "ownUrl" },
  banner: { js: '"use strict"; const ownUrl = require("node:url").pathToFileURL(__filename);' },
};

// These are built while the rest is. The parts are the scripts that src/cli/parts.ts loads.
const pageScripts = Promise.all(["page", "engine"].map(buildForPage));
const parts = build({
  ...COMMON,
  ...OWN_URL,
  entryPoints: ["src/cli/parts/*.ts"],
  outdir: "dist/cli",
  outExtension: { ".js": ".cjs" },
  minify: true,
  lineLimit: 200,
  metafile: true,
});

buildSync({
  ...COMMON,
  entryPoints: ["src/node/search-worker.ts", "src/worker/commands.ts"],
  outbase: "src",
  outdir: "dist",
  packages: "external",
  format: "esm",
  minifyWhitespace: true,
  lineLimit: 200,
});

// The package's `bin`. As CommonJS, it saves Node from setting up its loader of ES modules.
buildSync({
  ...COMMON,
  entryPoints: ["src/cli/main.ts"],
  outfile: "dist/cli/main.cjs",
  ...OWN_URL,
});

// V8 tells by the length of a script alone whether bytecode belongs to it, so none may be left over.
for (const file of readdirSync("dist/cli")) {
  if (file.endsWith(".cache")) rmSync(join("dist/cli", file));
}

// The script that src/cli/code-cache.ts loads. It keeps its names, for stacks and profiles.
const { metafile, outputFiles } = await build({
  ...COMMON,
  entryPoints: ["src/cli/commands.ts"],
  outfile: "dist/cli/commands.cjs",
  define: { "import.meta.url": "ownUrl" },
  banner: { js: '(function (module, require, ownUrl) { "use strict";' },
  footer: { js: "})" },
  minifyWhitespace: true,
  lineLimit: 200,
  // A script that is loaded from bytecode cannot `import()`. For the templates, see `inAscii`.
  supported: { "dynamic-import": false, "template-literal": false },
  plugins: [NO_SUBPROCESSES],
  metafile: true,
  write: false,
});
writeFileSync(outputFiles[0].path, inAscii(outputFiles[0].text));
writeFileSync("dist/cli/NOTICES", notices(metafile, (await parts).metafile).join("\n\n"));
await pageScripts;
await import("./fill-cache.js");
