// Small pieces that several parts of the explorer show.

import { tag, type Content, type Html } from "../../report/html/markup.js";
import { lineOf } from "../../report/text.js";
import { PRELUDE } from "../../protocol/spec/prelude.js";
import { locate, type Span } from "../../source/source.js";

/** The page does what `action` names, with `value`. */
export const button = (
  action: string,
  value: string | number,
  attributes: Parameters<typeof tag>[1],
  ...content: Content[]
): Html =>
  tag("button", { type: "button", "data-do": action, "data-with": value, ...attributes }, content);

/** Shows a line in the editor. The file is named only where it is not the model's own. */
export function placeLink(span: Span | undefined, model: string): Content {
  if (!span || span.source === PRELUDE) return undefined;
  const { file, line } = locate(span);
  const text = lineOf({ line, file: file === model ? undefined : file });
  return button("show", `${line} ${file}`, { class: "link" }, text);
}
