import { buildRumur, isInstalled, runPeer } from "../../scripts/bench/peers.js";
import { scratchFolder } from "./folder.js";

/** Rumur's verdict and counts. The test is skipped where Rumur is missing, except in CI. */
export function askRumur({ skip }, text, { symmetry = "off", flags = [], optimise = false } = {}) {
  if (!process.env.CI && !(isInstalled("rumur") && isInstalled("cc")))
    skip("needs rumur and a C compiler");
  const command = buildRumur(scratchFolder(), text, { symmetry, threads: 1, optimise, flags });
  if (!command) throw new Error("Rumur does not read the model");
  const { verdict, states, transitions } = runPeer(command);
  return { verdict, states, transitions };
}
