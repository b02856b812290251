import { once } from "node:events";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { expect, test } from "vitest";
import { explore } from "../../src/index.js";
import { fenceline } from "../support/cli.js";
import { serve } from "../support/explorer.js";
import { scratchFolder } from "../support/folder.js";
import { projectPath } from "../support/models.js";

const MODEL = 'protocol mine extends "msi"\nimport "../shared/rows.coh"\n';

function project() {
  const folder = scratchFolder();
  for (const name of ["models", "shared"]) mkdirSync(join(folder, name));
  writeFileSync(join(folder, "models/mine.coh"), MODEL);
  writeFileSync(join(folder, "models/secret.coh"), "// unrelated secret");
  writeFileSync(join(folder, "shared/rows.coh"), "// </script><!-- rows\n");
  return folder;
}

const payloadOf = (page) => JSON.parse(/id="payload">(.*?)<\/script>/.exec(page)[1]);

async function ask(url, options = {}) {
  const [response] = await once(request(url, { agent: false, ...options }).end(), "response");
  return response.setEncoding("utf8");
}

test("the server gives the model and its imports, to its own origin, and follows them", async () => {
  const folder = project();
  const { url, child } = await serve([join(folder, "models/mine.coh")]);
  const { host, port } = new URL(url);
  expect(host).toBe(`127.0.0.1:${port}`);
  const page = (await (await ask(url)).toArray()).join("");
  expect(payloadOf(page).workspace).toEqual({
    path: "/project/models/mine.coh",
    files: {
      "/project/models/mine.coh": MODEL,
      "/project/shared/rows.coh": "// </script><!-- rows\n",
    },
    choices: {},
  });
  expect([page.includes("unrelated secret"), page.includes(folder)]).toEqual([false, false]);

  for (const [options, status] of [
    [{ headers: { host: `localhost:${port}`, origin: `http://localhost:${port}` } }, 200],
    [{ headers: { host: `rebound.example:${port}` } }, 403],
    [{ headers: { origin: "http://other.example" } }, 403],
    [{ headers: { origin: "null" }, path: "/updates" }, 403],
    [{ headers: { "sec-fetch-site": "cross-site", "sec-fetch-dest": "script" } }, 403],
    [{ method: "PUT" }, 405],
    [{ path: "/secret.coh" }, 404],
    [{ path: "/../models/secret.coh" }, 404],
  ]) {
    expect((await ask(url, options)).resume().statusCode, JSON.stringify(options)).toBe(status);
  }

  const updates = (await ask(`${url}updates`))[Symbol.asyncIterator]();
  const next = async () => JSON.parse((await updates.next()).value.slice("data: ".length)).files;
  await next();
  writeFileSync(join(folder, "draft"), "// saved\n");
  renameSync(join(folder, "draft"), join(folder, "shared/rows.coh"));
  expect((await next())["/project/shared/rows.coh"]).toBe("// saved\n");
  await updates.return();

  const busy = fenceline(["explore", "msi", "--port", port]);
  expect(busy).toMatchObject({ status: 2, stderr: expect.stringContaining("it is in use") });
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([0, null]);
});

test("-o writes the library's page, and replaces no input", async () => {
  const cwd = project();
  const { stdout } = fenceline(["explore", "dekker", "-o", "page.html", "--json"], { cwd });
  expect(JSON.parse(stdout)).toEqual({ verdict: "pass", warnings: [], file: "page.html" });
  const page = readFileSync(join(cwd, "page.html"), "utf8");
  expect(page === (await explore("dekker")).text).toBe(true);
  expect([page.includes("connect-src"), page.includes("Marijn Haverbeke")]).toEqual([false, true]);
  const args = ["explore", "models/mine.coh", "-o", "shared/rows.coh", "--force"];
  expect(fenceline(args, { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("an input"),
  });
});

test("a file with errors still opens, and one that is missing does not", async () => {
  const folder = project();
  writeFileSync(join(folder, "models/mine.coh"), `${MODEL}cache {`);
  const { workspace } = payloadOf((await explore(join(folder, "models/mine.coh"))).text);
  expect(Object.keys(workspace.files)).toHaveLength(2);
  expect((await explore("msj")).errors[0].message).toContain("did you mean 'msi'");
});

test("a gem5 protocol comes with its includes and its Python file", async () => {
  const { workspace } = payloadOf((await explore(projectPath("models/turnstile.slicc"))).text);
  expect(Object.keys(workspace.files)).toContain("/project/turnstile/cache.sm");
  expect(workspace.choices.rubyConfig).toBe("/project/turnstile.py");
});
