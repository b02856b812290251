// A checkpoint knows its model by a hash of its text. Some bundled models have been edited since
// checkpoints of format 1 were made, so those edits are undone before the texts are compared. That is
// sound, because every level of such a checkpoint is expanded again.

/** Lines that no protocol could have under format 1, and that one may have needed since. */
const LATER_DECLARATIONS = /^(blind stores|unused (stores|loads))\b.*\n?/gm;

/** Passages of models/single-list.coh and models/token-cmp/counting-alone.coh, and what they were. */
const LATER_EDITS: readonly (readonly [now: string | RegExp, before: string])[] = [
  [
    "\n  count m: Inv { true } + count m: Splice { true } <= 1",
    " count m: forward { m is Inv || m is Splice } <= 1",
  ],
  ["config two-lists deep { TILES = 2, BLOCKS = 2 }\n", ""],
  [/\/\/ Nobody has to send a waiting core anything in.*\n.*\n(.*\n) {2}event Give\n\n/, "$1"],
  [
    "home L2 {\n  event Give\n}\n",
    "// Nobody has to send a waiting core anything. `progress` shows that they always can.\nwaive deadlock\n",
  ],
];

export const asUnderFormat1 = (text: string): string =>
  LATER_EDITS.reduce(
    (older, [now, before]) => older.replace(now, before),
    text.replace(LATER_DECLARATIONS, ""),
  );
