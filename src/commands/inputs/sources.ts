import { orInvalidSync } from "../../check/invalid.js";
import { kindOfFile } from "../../source/endings.js";
import type { Source, Sources } from "../../source/source.js";
import { isProtocol, readSpecification } from "./models.js";
import { findRubyConfig, isSlicc, readProgram } from "./slicc.js";

export interface ReadSources {
  readonly sources: Sources;
  /** The Python file of a gem5 protocol, which is also among the sources. */
  readonly rubyConfig?: Source;
  /** False if an error may have hidden some of them. */
  readonly isWhole: boolean;
}

/** A file with all that it imports, as far as its errors let that be told. */
export function sourcesOf(source: Source): ReadSources {
  const found = new Map<string, Source>();
  const note = (each: Source): void => void found.set(each.name, each);
  const read = orInvalidSync(() => {
    if (kindOfFile(source.name) === "program") return {};
    if (isProtocol(source)) readSpecification(source, note);
    return { rubyConfig: isSlicc(source) ? findRubyConfig(readProgram(source, note)) : undefined };
  });
  const isWhole = !("errors" in read);
  const rubyConfig = isWhole ? read.rubyConfig : undefined;
  if (rubyConfig) note(rubyConfig);
  found.delete(source.name);
  return { sources: [source, ...found.values()], rubyConfig, isWhole };
}
