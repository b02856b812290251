/** All that decides what a search finds. The strings are hashes. */
export interface Identity {
  /** By the name under which a user would look for each. */
  readonly settings: Readonly<Record<string, string>>;
  /** Of the compiled model, which any release may change. */
  readonly code: string;
  /** Of the model's files. */
  readonly text: string;
  /** Of the meaning of a packed state's bits. */
  readonly encoding: string;
  /** Of the first levels. */
  readonly probe: string;
}

/** Why two searches were not asked the same question, as in `--symmetry off, not exact`. */
export function inputDifference(theirs: Identity, ours: Identity): string | undefined {
  const name = Object.keys({ ...ours.settings, ...theirs.settings }).find(
    (each) => theirs.settings[each] !== ours.settings[each],
  );
  if (name) {
    return `${name} ${theirs.settings[name] ?? "unset"}, not ${ours.settings[name] ?? "unset"}`;
  }
  // The same code does the same, whatever has happened to comments and names.
  return theirs.code === ours.code || theirs.text === ours.text ? undefined : "a different model";
}

/** Why one search cannot go on from the other. */
export function difference(theirs: Identity, ours: Identity): string | undefined {
  const inInput = inputDifference(theirs, ours);
  if (inInput || theirs.code === ours.code) return inInput;
  if (theirs.encoding !== ours.encoding) {
    return "a version of Fenceline that packs states differently";
  }
  if (theirs.probe !== ours.probe) return "a version of Fenceline that finds other states";
  return undefined;
}
