import { Interpreter } from "../../src/core/interpreter/interpreter.js";

/** Breadth-first search with the interpreter alone. `keyOf` decides which states are the same. */
export function plainSearch(model, keyOf = (state) => state.join()) {
  const interpreter = new Interpreter(model);
  const seen = new Set();
  const unseen = (firings) =>
    firings.map(({ state }) => state).filter((state) => seen.size < seen.add(keyOf(state)).size);
  let [level, depth, transitions] = [unseen(interpreter.starts()), -1, 0];
  for (; level.length > 0; depth++) {
    const firings = level.flatMap((state) => interpreter.successors(state));
    transitions += firings.length;
    level = unseen(firings);
  }
  return { states: seen.size, transitions, depth };
}
