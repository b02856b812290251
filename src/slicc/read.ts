// A `.slicc` file with all that it includes.

import { reject } from "../source/diagnostic.js";
import { baseName, Source, stemOf, type Name } from "../source/source.js";
import { PRELUDE } from "./prelude.js";
import { parse } from "./syntax/parse.js";
import type { Declaration } from "./syntax/tree.js";

export const MAX_INCLUDES = 200;

/** Finds the file that an `include` names. `identity` is the same for all paths to one file. */
export type Includer = (written: Name) => { source: Source; identity: string } | undefined;

export interface Program {
  readonly name: Name;
  readonly source: Source;
  readonly included: readonly Source[];
  readonly declarations: readonly Declaration[];
}

export function readSlicc(source: Source, includer: Includer): Program {
  const included = new Map<string, Source>();
  let name: Name | undefined;
  let hasPrelude = false;

  const include = (written: Name): Declaration[] => {
    const found = includer(written);
    if (found) {
      if (included.has(found.identity)) reject(written, `'${written.text}' is included twice`);
      if (included.size === MAX_INCLUDES) {
        reject(written, `over ${MAX_INCLUDES} files are included`);
      }
      included.set(found.identity, found.source);
      return expand(found.source);
    }
    if (!baseName(written.text).startsWith("RubySlicc_")) {
      reject(written, `there is no '${written.text}' beside this file or in src/mem/ruby/protocol`);
    }
    if (hasPrelude) return [];
    hasPrelude = true;
    return parse(new Source("<built-in>", PRELUDE));
  };

  const expand = (file: Source): Declaration[] =>
    parse(file).flatMap((declaration): Declaration[] => {
      if (declaration.kind === "protocol") {
        if (name) reject(declaration.name, `the protocol is already named '${name.text}'`);
        name = declaration.name;
        return [];
      }
      if (declaration.kind === "include") return include(declaration.name);
      if (declaration.kind !== "machine") return [declaration];
      const declarations = declaration.declarations.flatMap((inner) =>
        inner.kind === "include" ? include(inner.name) : [inner],
      );
      return [{ ...declaration, declarations }];
    });

  const declarations = expand(source);
  name ??= { source, start: 0, end: 0, text: stemOf(source.name) };
  return { name, source, included: [...included.values()], declarations };
}
