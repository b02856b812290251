// Fairness by its definition. A graph is a list of states, each `{ triggers, answers, edges }`, and
// an edge is `{ to, duty }`, with a `duty` of "" if it does none.

const enabledIn = (state) => state.edges.map(({ duty }) => duty).filter(Boolean);

function reachable(graph, from, isAllowed) {
  const seen = new Set(from.filter(isAllowed));
  for (const state of seen) {
    for (const { to } of graph[state].edges) if (isAllowed(to)) seen.add(to);
  }
  return seen;
}

/** Whether it is fair to visit just these states, and do just these duties, for ever. */
export function isFair(graph, states, done, isStrong) {
  const enabled = states.map((state) => enabledIn(graph[state]));
  const isOwed = (duty) => isStrong(duty) || enabled.every((each) => each.includes(duty));
  return enabled.flat().every((duty) => done.includes(duty) || !isOwed(duty));
}

const subsets = (items) =>
  items.reduce((all, item) => all.flatMap((some) => [some, [...some, item]]), [[]]);

/**
 * A fair run ends up avoiding the states that enable some set of strong duties, and then may as
 * well take every edge of its component. This tries every such set.
 */
export function starves(graph, starts, isStrong) {
  const triggered = [...reachable(graph, starts, () => true)].filter((at) => graph[at].triggers);
  const owed = reachable(graph, triggered, (at) => !graph[at].answers);
  const strong = [...new Set(graph.flatMap(enabledIn))].filter(isStrong);
  return subsets(strong).some((avoided) => {
    const isAllowed = (at) =>
      owed.has(at) && !enabledIn(graph[at]).some((duty) => avoided.includes(duty));
    const onward = graph.map((_, at) => reachable(graph, [at], isAllowed));
    return [...owed].filter(isAllowed).some((root) => {
      const states = [...onward[root]].filter((at) => onward[at].has(root));
      const inner = states.flatMap((at) => graph[at].edges).filter(({ to }) => states.includes(to));
      const done = inner.map(({ duty }) => duty);
      return isFair(graph, states, done, isStrong);
    });
  });
}
