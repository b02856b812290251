import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";

/** The licences of the packages that have been copied in. */
export function notices(...metafiles) {
  const files = metafiles.flatMap(({ inputs }) => Object.keys(inputs));
  const folders = files.flatMap((file) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
  return [...new Set(folders)].map((folder) => {
    const name = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    return `${basename(folder)}\n\n${readFileSync(join(folder, name), "utf8")}`;
  });
}
