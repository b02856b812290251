// `fenceline lsp`. It is a script of its own, and so sets its own host.

import { createConnection } from "vscode-languageserver/node.js";
import { useHost } from "../../host/current.js";
import { Buffers } from "../../lsp/buffers.js";
import { serve } from "../../lsp/server.js";
import { FILES } from "../../node/files.js";
import { nodeHost } from "../../node/host.js";

/** It never settles: the connection ends the process, when the editor says so or has gone. */
export function run(): Promise<void> {
  const buffers = new Buffers(FILES);
  useHost({ ...nodeHost(), files: buffers.files });
  serve(createConnection(process.stdin, process.stdout), buffers);
  return new Promise(() => {});
}
