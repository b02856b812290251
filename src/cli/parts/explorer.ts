// `fenceline explore`. It is a script of its own, and so sets its own host.

import { once } from "node:events";
import { orInvalid, orInvalidSync } from "../../check/invalid.js";
import { isFile } from "../../commands/inputs/folders.js";
import { useHost } from "../../host/current.js";
import { nodeHost } from "../../node/host.js";
import { servePage, stampOf, UPDATES_PATH } from "../../node/page-server.js";
import { PAGE_MARK } from "../../report/html/frame.js";
import { plain } from "../../report/text.js";
import { explorerPage } from "../../web/explore.js";
import { gatherWorkspace, type Gathered } from "../../web/gather.js";
import type { Workspace } from "../../web/workspace.js";
import type { ExploreFlags } from "../explore.js";
import { interruptibly } from "../interrupt.js";
import { finish } from "../output.js";
import { save } from "../save.js";

useHost(nodeHost());

const DONE = { verdict: "pass", warnings: [] } as const;

export async function run(input: string, flags: ExploreFlags): Promise<void> {
  const { output: path, force, port, json = false, ...choices } = flags;
  const gather = (): Gathered => gatherWorkspace(input, choices);
  if (path === undefined) return serve(gather, port, json);
  const result = await orInvalid(async () => {
    const { workspace, inputs } = gather();
    const isOwn = (text: string): boolean => text.startsWith(PAGE_MARK);
    save({ path, what: "page", isOwn, force, inputs }, await explorerPage(workspace));
    return { ...DONE, file: path };
  });
  finish(
    result,
    json,
    () => `Wrote ${plain(path)}. It works from disk, or from any static host.\n`,
  );
}

async function serve(
  gather: () => Gathered,
  port: number | undefined,
  json: boolean,
): Promise<void> {
  const server = await orInvalid(() => {
    const current = following(gather);
    const page = (): Promise<string> => explorerPage(current(), UPDATES_PATH);
    return servePage({ page, news: () => JSON.stringify(current()) }, port);
  });
  if ("errors" in server) return finish(server, json, () => "");
  await interruptibly(async (signal) => {
    const { url } = server;
    finish({ ...DONE, url }, json, () => `Open ${url} in a browser. Ctrl-C ends the server.\n`);
    await once(signal, "abort");
  });
  server.close();
}

/** Gives the workspace as it is now, or as it last was while the file is being replaced. */
function following(gather: () => Gathered): () => Workspace {
  let last = gather();
  // A pipe can be read only once.
  const canFollow = last.inputs.every(isFile);
  let stamp = "";
  return () => {
    const now = stampOf(last.inputs);
    if (canFollow && (now !== stamp || !last.isWhole)) {
      const gathered = orInvalidSync(gather);
      if ("workspace" in gathered) [last, stamp] = [gathered, now];
    }
    return last.workspace;
  };
}
