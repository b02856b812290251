// Installs the package outside the checkout, as its users do, and does the main jobs there.

import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { API_EXAMPLE } from "../support/api-example.js";
import { scratchFolder } from "../support/folder.js";
import { projectPath } from "../support/models.js";

const TEN_MINUTES = 600_000;

/** What npm and Vitest tell their children about this project would mislead those in another. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(VITEST|GIT_|npm_(package|lifecycle|config_local_prefix))/.test(name),
  ),
);

function run(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, env, encoding: "utf8" });
  expect(status, `${command} ${args.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** The sources as they are now, committed or not, and with nothing built. */
function freshRepository() {
  const [from, to] = [projectPath(""), scratchFolder()];
  const files = run(from, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  for (const file of files.split("\0").filter((file) => file && existsSync(join(from, file)))) {
    cpSync(join(from, file), join(to, file));
  }
  run(to, "git", "init");
  run(to, "git", "add", ".");
  run(
    to,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.org",
    "commit",
    "-m",
    "All",
  );
  return to;
}

const SOURCES = {
  "npm pack"(repository) {
    run(repository, "npm", "ci", "--ignore-scripts", "--prefer-offline");
    const packed = join(repository, run(repository, "npm", "pack").trim().split("\n").at(-1));
    expect(statSync(packed).size, "the packed package, in bytes").toBeLessThan(6_000_000);
    return packed;
  },
  "a git URL": (repository) => `git+${pathToFileURL(repository)}`,
};

const TYPED = `import { fence, verify, type VerifyResult } from "fenceline";
const result: VerifyResult = await verify("german", { define: { NODES: 5 }, threads: 2 });
if (result.verdict === "pass") console.log(result.resources.threads);
// @ts-expect-error There is no such model.
console.log((await fence("dekker", { model: "arm" })).verdict);
`;

/** A project of the user's, with the package installed. */
function projectWith(source) {
  const home = join(scratchFolder(), "mon modèle");
  mkdirSync(home);
  writeFileSync(join(home, "package.json"), '{ "type": "module" }');
  run(home, "npm", "install", "--prefer-offline", "--no-audit", SOURCES[source](freshRepository()));
  return home;
}

test.each(Object.keys(SOURCES))(
  "installed from %s, it works as a command and as a library",
  (source) => {
    const home = projectWith(source);
    expect(readdirSync(join(home, "node_modules/fenceline")).sort().join(" ")).toBe(
      "LICENSE README.md dist docs editor litmus models package.json",
    );

    const fenceline = (...args) => run(home, "npx", "--no", "fenceline", ...args);
    expect(fenceline("verify", "dico-cmp")).toContain("PASS");
    expect(fenceline("fence", "dekker")).toContain("at a cost of 24");
    const traces = "node_modules/fenceline/litmus/shapes";
    expect(fenceline("replay", `${traces}/SB.trace.json`)).toContain("reproduces");
    expect(fenceline("test", traces, "--threads", "2")).toContain("PASS");

    const tool = (path, ...args) => run(home, "node", projectPath(`node_modules/${path}`), ...args);
    writeFileSync(join(home, "typed.ts"), TYPED);
    tool(
      "typescript/bin/tsc",
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      "typed.ts",
    );
    expect(run(home, "node", "typed.js")).toBe("2\ninvalid\n");
    writeFileSync(join(home, "coherence.test.js"), API_EXAMPLE);
    expect(tool("vitest/vitest.mjs", "run", "--testTimeout", "60000")).toContain("4 passed");
  },
  TEN_MINUTES,
);

const SCRIPT = `import { litmus, verify } from "fenceline";
const { states, resources } = await verify("german", { define: { NODES: 5 }, threads: 2 });
console.log(states, resources.threads, (await litmus("SB")).tests[0].observation);
`;

test(
  "packed on this Node, it gives the same answers on each of the others",
  ({ skip }) => {
    const others = (process.env.FENCELINE_NODES ?? "").split(delimiter).filter(Boolean);
    if (others.length === 0 && !process.env.CI) skip("needs other Nodes, named in FENCELINE_NODES");
    expect(others).not.toEqual([]);
    const home = projectWith("npm pack");
    writeFileSync(join(home, "script.js"), SCRIPT);
    const bin = "node_modules/fenceline/dist/cli/main.cjs";

    const answersOn = (node) => {
      const json = (line) => JSON.parse(run(home, node, bin, ...line.split(" "), "--json"));
      const verified = json("verify msi -D TILES=4 --threads 2");
      expect(verified.resources.threads).toBe(2);
      return [
        verified.states,
        json("verify german --store fingerprint --checkpoint saved").states,
        json("litmus SB").tests[0].states,
        json("fence dekker").solutions,
        json("test node_modules/fenceline/litmus/shapes --threads 2").counts,
        json("list").protocols,
        run(home, node, "script.js"),
      ];
    };
    const expected = answersOn(process.execPath);
    for (const node of others) expect(answersOn(node), node).toEqual(expected);
  },
  TEN_MINUTES,
);
