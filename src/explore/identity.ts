/** All that decides what a search finds, by the name under which a user would look for it. */
export type Identity = Readonly<Record<string, string>>;

/** The entry that holds a hash of the compiled model. It comes last, as it explains least. */
export const CODE = "code";

/** Names the first difference, as in `--symmetry off, not exact`. */
export function difference(theirs: Identity, ours: Identity): string | undefined {
  const names = [...Object.keys(ours), ...Object.keys(theirs)].filter((name) => name !== CODE);
  const name = names.find((each) => theirs[each] !== ours[each]);
  if (name) return `${name} ${theirs[name] ?? "unset"}, not ${ours[name] ?? "unset"}`;
  if (theirs[CODE] === ours[CODE]) return undefined;
  return "a different model, or a version of Fenceline that compiles it differently";
}
