// HTML and SVG as values. A string is always text: markup comes only from `tag`.

import { plain } from "../text.js";

const SOURCE = Symbol("source");

export interface Html {
  readonly [SOURCE]: string;
}

/** `false` and `undefined` give nothing, so that `condition && tag(...)` can stand among them. */
export type Content = Html | string | number | false | undefined | readonly Content[];

/** `true` gives a bare attribute, and `false` and `undefined` none. A list is joined by spaces. */
export type Attributes = Readonly<
  Record<string, string | number | boolean | undefined | readonly (string | false | undefined)[]>
>;

const escaped = (text: string): string =>
  plain(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

const spell = (value: string | number): string =>
  typeof value === "number" ? String(Math.round(value * 10) / 10) : escaped(value);

export function render(content: Content): string {
  if (content === false || content === undefined) return "";
  if (typeof content !== "object") return spell(content);
  return SOURCE in content ? content[SOURCE] : content.map(render).join("");
}

const VOID = ["meta", "input", "br", "wbr"];

/** The names of the element and of its attributes must be our own. */
export function tag(name: string, attributes: Attributes = {}, ...children: Content[]): Html {
  const written = Object.entries(attributes).map(([key, value]) => {
    if (value === false || value === undefined) return "";
    if (value === true) return ` ${key}`;
    return ` ${key}="${spell(typeof value === "object" ? value.filter(Boolean).join(" ") : value)}"`;
  });
  const open = `<${name}${written.join("")}>`;
  return { [SOURCE]: VOID.includes(name) ? open : `${open}${render(children)}</${name}>` };
}

/** For the page's own style and script. It takes no substitutions, so no user's text gets in. */
export const verbatim = (source: TemplateStringsArray): Html => ({ [SOURCE]: source.raw[0] });

const classed =
  (name: string) =>
  (className: Attributes[string], ...children: Content[]): Html =>
    tag(name, { class: className || undefined }, children);

export const div = classed("div");
export const span = classed("span");

export const list = (className: string, items: readonly Content[]): Html =>
  tag(
    "ul",
    { class: className },
    items.map((item) => tag("li", {}, item)),
  );
