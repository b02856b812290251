import { search } from "../../src/explore/search.js";

/** How a search ends, and every state that it stores. */
export const outcomeOf = async (image, options) => {
  const stored = new Set();
  const { stateBytes } = image.map;
  const { ending, states, firings, goalsHold } = await search(image, {
    threads: 1,
    memory: 2 ** 30,
    maxStates: 100_000,
    showsWholeLevels: true,
    onStates(packed) {
      const text = Buffer.from(packed).toString("latin1");
      for (let at = 0; at < text.length; at += stateBytes) stored.add(text.substr(at, stateBytes));
    },
    ...options,
  });
  return { ending, states, firings, goalsHold, stored: [...stored].sort().join() };
};
