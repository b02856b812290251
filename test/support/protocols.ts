import { verify } from "../../src/commands/verify.js";

/**
 * The smallest correct protocol: nothing is cached, but for the moment of an access, during which
 * the home lends the block out.
 */
export const LENDING = `protocol lending
param TILES = 2
network net unordered
message Get, Data(data: Block), Back(data: Block) on net
cache L1 {
  stable I, M: write
  transient IM
  var data: Block in M
  I on Load, Store -> IM { send Get to home }
  IM on Data -> M { data = msg.data; finish }
  M on Load, Store { finish }
  M on Evict -> I { send Back(data) to home }
  event Return
  M on Return -> I { send Back(data) to home }
}
home Home {
  stable Free, Lent
  var data: Block = memory in Free
  Free on Get -> Lent { send Data(data) to msg.from }
  Lent on Back -> Free { data = msg.data }
  Lent stalls Get
}
`;

export const checkProtocol = (text, options = {}) =>
  verify({ text, name: "test.coh" }, { threads: 1, ...options });

/** Checks a variant of a bundled protocol. */
export const checkVariant = (text, options, base = "msi") =>
  checkProtocol(`protocol test extends "${base}"\n${text}`, options);

/** The property that fails, the error, or else the verdict. */
export const gist = (result) =>
  result.failure?.name ?? result.errors?.[0].message ?? result.verdict;

/** Takes the marks out of a text, and gives the line and column of the character after each. */
export function unmarked(marked, mark = "§") {
  const clean = (text) => text.replace(/[§¶]/g, "");
  const places = [...marked.matchAll(new RegExp(mark, "g"))].map(({ index }) => {
    const lines = clean(marked.slice(0, index)).split("\n");
    return { line: lines.length, column: lines.at(-1).length + 1 };
  });
  return { text: clean(marked), places };
}
