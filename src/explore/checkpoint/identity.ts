import type { Identity } from "../../host/checkpoints.js";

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
