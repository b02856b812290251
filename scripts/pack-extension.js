// Packs the VS Code extension with the built language server and the models that a protocol may
// extend. A .vsix is a zip file with two manifests.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { extname } from "node:path";
import { build } from "esbuild";
import { zipSync } from "fflate";
import { notices } from "./notices.js";

const SCRIPTS = ["main.cjs", "commands.cjs", "language-server.cjs", "NOTICES"];

const filesIn = (folder, ending) =>
  readdirSync(folder, { recursive: true })
    .filter((path) => path.endsWith(ending) && !path.startsWith("."))
    .map((path) => `${folder}/${path.replaceAll("\\", "/")}`);

const manifestOf = ({ name, version, publisher, displayName, description, engines }) =>
  `<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="${name}" Version="${version}" Publisher="${publisher}"/>
    <DisplayName>${displayName}</DisplayName>
    <Description>${description}</Description>
    <Properties><Property Id="Microsoft.VisualStudio.Code.Engine" Value="${engines.vscode}"/></Properties>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
  <Dependencies/>
  <Assets><Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/></Assets>
</PackageManifest>`;

function contentTypesOf(paths) {
  const types = [...new Set(paths.map(extname).filter(Boolean))].map(
    (ending) => `<Default Extension="${ending}" ContentType="text/plain"/>`,
  );
  return `<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">${types.join("")}</Types>`;
}

const { outputFiles, metafile } = await build({
  entryPoints: ["editor/extension.ts"],
  ...{ bundle: true, platform: "node", target: "node18", external: ["vscode"] },
  ...{ minify: true, metafile: true, write: false },
});
const server = [
  "package.json",
  ...SCRIPTS.map((it) => `dist/cli/${it}`),
  ...filesIn("models", ".coh"),
];
const settings = filesIn("editor", ".json").filter((path) => !path.endsWith("tsconfig.json"));
const files = {
  "extension.vsixmanifest": manifestOf(JSON.parse(readFileSync("editor/package.json"))),
  "extension/extension.cjs": outputFiles[0].text,
  "extension/LICENSE.txt": readFileSync("LICENSE"),
  "extension/NOTICES": notices(metafile).join("\n\n"),
};
for (const path of settings) files[path.replace("editor", "extension")] = readFileSync(path);
for (const path of server) files[`extension/server/${path}`] = readFileSync(path);
files["[Content_Types].xml"] = contentTypesOf(Object.keys(files));

const output = process.argv[2] ?? "fenceline.vsix";
const entries = Object.entries(files).map(([path, content]) => [path, Buffer.from(content)]);
writeFileSync(output, zipSync(Object.fromEntries(entries)));
console.log(`Wrote ${output}. Install it with: code --install-extension ${output}`);
