import type { SavedTrace } from "../../result/saved-trace.js";
import { reject } from "../../source/diagnostic.js";
import type { Source } from "../../source/source.js";
import { spanOfField } from "../../trace/file.js";
import { files, isFile, paths } from "./folders.js";

/** The bundled name or the path of the model that a trace names. */
export function modelNamedBy(file: Source, trace: SavedTrace): string {
  if ("bundled" in trace.model) return trace.model.bundled;
  const { dirname, isAbsolute, relative, resolve, sep } = paths();
  const folder = isFile(file.name) ? dirname(files().realPath(file.name)) : ".";
  const path = resolve(folder, trace.model.path);
  const nearby = relative(".", path);
  const shown = isAbsolute(file.name) ? path : nearby === "-" ? `.${sep}-` : nearby;
  if (!isFile(path)) {
    const remedy = "correct the path, or give the model after the trace";
    reject(spanOfField(file, "model"), `there is no model at ${shown}; ${remedy}`);
  }
  return shown;
}
