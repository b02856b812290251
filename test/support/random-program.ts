// Random RMM programs. Most statements are plain accesses, since those make weak outcomes.

const VARIABLES = ["x", "y"];

/**
 * With `loops`, a process may go round again, and so a store buffer can fill. If it is `endless`, most
 * do so for ever. With `twins`, the first process has a copy, of which other things are forbidden.
 */
export function randomProgram(
  d,
  { loops = true, fences = true, most = 4, endless = false, twins = false } = {},
) {
  const top = d.chance(30) ? 2 : 1;
  const count = !twins && d.chance(15) ? 3 : 2;
  const start = () => (d.chance(8) ? "*" : "0");
  const bodies = Array.from({ length: count }, (_, process) =>
    randomBody(d, {
      process,
      top,
      loops,
      fences,
      endless,
      most: count === 3 || twins ? most - 2 : most,
    }),
  );
  if (twins) bodies.push(bodies[0]);
  const rows = d.list(1, 2, () => bodies.map(({ labels }) => d.pick([...labels, "*"])).join(" "));
  const declare = (names) => names.map((name) => `${name} = ${start()} : [0:${top}]`).join(" ");
  return [
    `forbidden ${rows.join("; ")}`,
    `data ${declare(VARIABLES)}`,
    ...bodies.map(({ text }) => `process registers ${declare(["$a", "$b"])} text\n${text}`),
  ].join("\n");
}

function randomBody(d, { process, top, loops, fences, endless, most }) {
  const labels = [];
  const register = () => d.pick(["$a", "$b"]);
  const value = () => d.pick(["1", "1", String(top), "0", register(), `${register()} + 1`]);
  const place = () => (d.chance(8) ? `[${register()}]` : d.pick(VARIABLES));
  const test = () => `${register()} ${d.pick(["=", "!="])} ${d.below(2)}`;
  const label = () => `L${labels.push(`L${labels.length + 1}`)}: `;
  const write = (where = place()) => `write: ${where} := ${value()}`;
  const read = (where = place()) =>
    d.chance(25) ? `read: ${where} = ${d.below(2)}` : `read: ${register()} := ${where}`;
  const special = () =>
    d.pick([
      () => d.pick(["fence", "ssfence", "llfence"]),
      () => d.pick(["ssfence", "llfence"]),
      () => `sync${write().replace("write", "wr")}`,
      () => read().replace("read", "syncrd"),
      () => `cas(${place()}, ${d.below(2)}, ${value()})`,
    ])();
  const simple = () => (fences && d.chance(25) ? special() : d.pick([write, read])());
  const statement = () =>
    d.chance(75)
      ? simple()
      : d.pick([
          () => `if ${test()} then ${simple()}`,
          () => `if ${test()} then ${simple()} else { ${simple()}; ${register()} := ${value()} }`,
          () => `either { ${simple()} or ${d.chance(30) ? label() : ""}${simple()} }`,
          () => `while ${test()} do ${loops ? simple() : read()}`,
          () => `if ${test()} then goto ${loops && d.chance(50) ? "TOP" : "END"}`,
        ])();
  const [own, other] = [VARIABLES[process % 2], VARIABLES[1 - (process % 2)]];
  const opening = d.pick([
    [`write: ${own} := 1`, `read: $a := ${other}`],
    [`write: ${own} := 1`, write(other)],
    [`read: $a := ${own}`, `read: $b := ${other}`],
    [simple()],
  ]);
  const statements = [...opening];
  for (const extra of d.list(0, Math.max(0, most - 2), statement))
    statements.splice(d.below(statements.length + 1), 0, extra);
  const ending = `END: ${d.chance(60) ? `if ${test()} && ${test()} then ${label()}nop` : "nop"}`;
  return {
    labels: labels.length > 0 ? labels : ["END"],
    text: `  TOP: ${[...statements, ending, ...(endless && d.chance(70) ? ["goto TOP"] : [])].join(";\n  ")}`,
  };
}
