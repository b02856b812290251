// Asks Memorax about an RMM program under SiSD. Each answer is missing if it cannot read the program.

import { spawnSync } from "node:child_process";

/** In the order of `--fence-cost`, each with how Memorax starts to describe one. */
const KINDS = {
  fence: "Insert fence",
  ssfence: "Insert ssfence",
  llfence: "Insert llfence",
  syncwr: "Make write",
  syncrd: "Make read",
};

function ask(memorax, args, pattern) {
  const { stdout, error } = spawnSync(memorax, args, { encoding: "utf8", maxBuffer: 2 ** 28 });
  if (error) throw error;
  return pattern.exec(stdout)?.[1];
}

export function memoraxReach(memorax, file) {
  const answer = ask(memorax, ["reach", "-a", "vips", file], /Reachable:\s*(Yes|No)/);
  return answer && (answer === "No" ? "safe" : "unsafe");
}

/** `costs` has the kinds that are allowed. */
export function memoraxFence(memorax, file, costs) {
  const kinds = Object.keys(KINDS);
  const unknown = Object.keys(costs).find((kind) => !kinds.includes(kind));
  if (unknown) throw new Error(`Memorax has no kind '${unknown}' under SiSD`);
  const barred = kinds.filter((kind) => !costs[kind]).map((kind) => KINDS[kind]);
  const args = [
    ...["fencins", "-a", "vips", "--fmin", "cost", "--ffbo"],
    ...["--fence-cost", ...kinds.map((kind) => String(costs[kind] ?? 1))],
    ...(barred.length > 0 ? ["--dismiss-fence", `(${barred.join("|")})[\\s\\S]*`] : []),
  ];
  const count = ask(memorax, [...args, file], /Found (\d+) synchronization set/);
  return count && `sets: ${count}`;
}
