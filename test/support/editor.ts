import { spawn } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { createProtocolConnection } from "vscode-languageserver/node.js";
import { TextDocument } from "vscode-languageserver-textdocument";
import { BIN } from "./cli.js";

/** Starts the built language server, and speaks to it as an editor does. Paths are below `folder`. */
export async function startEditor(folder, bin = BIN) {
  const child = spawn(process.execPath, [bin, "lsp", "--stdio"]);
  const connection = createProtocolConnection(child.stdout, child.stdin);
  const buffers = new Map();
  const published = new Map();
  let onNews = () => {};
  connection.onNotification("textDocument/publishDiagnostics", (params) => {
    published.set(params.uri, params);
    onNews();
  });
  connection.listen();
  const uriOf = (path) => (/^\w\w+:/.test(path) ? path : pathToFileURL(resolve(folder, path)).href);
  const documentAt = (uri) =>
    buffers.get(uri) ?? TextDocument.create(uri, "", 0, readFileSync(new URL(uri), "utf8"));
  const rootUri = uriOf(".");
  await connection.sendRequest("initialize", { processId: null, rootUri, capabilities: {} });
  await connection.sendNotification("initialized", {});
  let version = 0;

  const editor = {
    ...{ child, connection, uriOf },
    write(files) {
      for (const [path, text] of Object.entries(files)) {
        mkdirSync(dirname(join(folder, path)), { recursive: true });
        writeFileSync(join(folder, path), text);
      }
    },
    /** Opens the file or replaces its text, and waits for the answer. */
    async type(path, text = editor.textOf(path), languageId = "") {
      const textDocument = { uri: uriOf(path), version: ++version, languageId, text };
      const { uri } = textDocument;
      const method = buffers.has(uri) ? "didChange" : "didOpen";
      buffers.set(uri, TextDocument.create(uri, languageId, version, text));
      const params = { textDocument, contentChanges: [{ text }] };
      await connection.sendNotification(`textDocument/${method}`, params);
      while (published.get(uri)?.version !== textDocument.version) {
        await new Promise((resume) => (onNews = resume));
      }
      return editor.problems(path);
    },
    async close(path) {
      const uri = uriOf(path);
      buffers.delete(uri);
      await connection.sendNotification("textDocument/didClose", { textDocument: { uri } });
    },
    closeAll: () => Promise.all([...buffers.keys()].map(editor.close)),
    textOf: (path) => documentAt(uriOf(path)).getText(),
    diagnostics: (path) => published.get(uriOf(path))?.diagnostics ?? [],
    /** Each as `SEVERITY 'UNDERLINED TEXT': MESSAGE`. */
    problems: (path) =>
      editor.diagnostics(path).map(({ severity, range, message }) => {
        const text = documentAt(uriOf(path)).getText(range);
        return `${["fault", "error", "warning"][severity ?? 0]} '${text}': ${message}`;
      }),
    /** `where` is a position, or a piece of the text with `|` for the caret. */
    ask(method, path, where, more = {}) {
      const document = documentAt(uriOf(path));
      const position = typeof where === "string" ? positionIn(document, where) : where;
      const params = { textDocument: { uri: document.uri }, position, ...more };
      return connection.sendRequest(`textDocument/${method}`, params);
    },
    /** Each as `PATH:LINE TEXT`. */
    places: (locations) =>
      locations.map(({ uri, range }) => {
        const path = relative(folder, fileURLToPath(uri)).replace(/^\.\..*\/models\//, "bundled/");
        return `${path}:${range.start.line + 1} ${documentAt(uri).getText(range)}`;
      }),
    /** The new texts of the files that a rename edits. */
    async renamed(path, where, newName) {
      const { changes } = await editor.ask("rename", path, where, { newName });
      return Object.fromEntries(
        Object.entries(changes).map(([uri, edits]) => [
          relative(folder, fileURLToPath(uri)),
          TextDocument.applyEdits(documentAt(uri), edits),
        ]),
      );
    },
    async stop() {
      await connection.sendRequest("shutdown");
      await connection.sendNotification("exit");
    },
  };
  return editor;
}

function positionIn(document, where) {
  const at = document.getText().indexOf(where.replace("|", ""));
  if (at < 0) throw new Error(`the text has no '${where}'`);
  return document.positionAt(at + where.indexOf("|"));
}
