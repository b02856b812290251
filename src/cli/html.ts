// `--html FILE`, for any command that has a page.

import { orInvalid } from "../check/invalid.js";
import type { Input } from "../commands/inputs/source.js";
import type { InvalidResult } from "../result/result.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import type { Sources } from "../source/source.js";
import { checkOutput, isSameFile, save } from "./save.js";

export interface PageFlags {
  readonly html?: string;
  readonly trace?: string;
  readonly force?: boolean;
}

export interface Paged<R> {
  /** Reads the input with its imports. */
  load(input: Input): Sources;
  /** With `detail`, the result has what only a page needs. */
  work(input: Input, detail: boolean): R | InvalidResult | Promise<R | InvalidResult>;
  /** `text` is the input's. This imports the page's code, which start-up need not wait for. */
  draw(result: R, text: string): Promise<string>;
}

/** Does a command's work, and writes its page if one is asked for. */
export async function paging<R extends { verdict: "pass" | "fail" | "incomplete" }>(
  input: Input,
  { html: path, trace, force }: PageFlags,
  { load, work, draw }: Paged<R>,
): Promise<R | InvalidResult> {
  if (path === undefined) return work(input, false);
  return orInvalid(async () => {
    if (isSameFile(path, trace)) {
      throw new InputError(unplaced("--html and --trace name the same file", path));
    }
    const { PAGE_MARK } = await import("../report/html/frame.js");
    const sources = load(input);
    const isOwn = (text: string): boolean => text.startsWith(PAGE_MARK);
    const output = { path, what: "page", isOwn, force, inputs: sources.map(({ name }) => name) };
    checkOutput(output);
    const result = await work(sources[0], true);
    if (result.verdict === "invalid") return result;
    save(output, await draw(result, sources[0].text));
    return { ...result, detail: undefined };
  });
}
