// Answers an editor, by the Language Server Protocol.

import {
  DidChangeWatchedFilesNotification,
  TextDocuments,
  TextDocumentSyncKind,
  type Connection,
  type InitializeParams,
  type ServerCapabilities,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
  type WorkspaceFolder,
} from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { loadSource } from "../commands/inputs/source.js";
import { kindOfFile } from "../source/endings.js";
import type { Source } from "../source/source.js";
import { localPath, type Buffers } from "./buffers.js";
import { Checks } from "./checks.js";
import { completionsAt } from "./coh/completion.js";
import { hoverAt } from "./coh/hover.js";
import { outlineOf } from "./coh/outline.js";
import { definitionsAt, referencesAt } from "./coh/references.js";
import { prepareRename, rename } from "./coh/rename.js";
import type { Caret } from "./coh/survey.js";
import { Project } from "./project.js";

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  definitionProvider: true,
  referencesProvider: true,
  hoverProvider: true,
  completionProvider: { triggerCharacters: ["."] },
  documentSymbolProvider: true,
  renameProvider: { prepareProvider: true },
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
};

/** The host must read its files through `buffers`. */
export function serve(connection: Connection, buffers: Buffers): void {
  const project = new Project(buffers);
  const checks = new Checks(connection, project);
  connection.onInitialize((params) => {
    const folders = params.workspaceFolders ?? (params.rootUri ? [{ uri: params.rootUri }] : []);
    project.folders = pathsOf(folders);
    connection.onInitialized(() => followProject(connection, project, checks, params));
    return { capabilities: CAPABILITIES, serverInfo: { name: "fenceline" } };
  });
  followBuffers(connection, project, checks);
  answerQuestions(connection, project);
  connection.listen();
}

const pathsOf = (folders: readonly Pick<WorkspaceFolder, "uri">[]): string[] =>
  folders.flatMap(({ uri }) => localPath(uri) ?? []);

function followProject(
  connection: Connection,
  project: Project,
  checks: Checks,
  { capabilities: { workspace } }: InitializeParams,
): void {
  connection.onDidChangeWatchedFiles(() => checks.all());
  if (workspace?.didChangeWatchedFiles?.dynamicRegistration) {
    const watchers = [{ globPattern: "**/*.{coh,slicc,sm,py}" }];
    connection.client
      .register(DidChangeWatchedFilesNotification.type, { watchers })
      .catch(() =>
        connection.console.warn("Files that are changed outside the editor go unnoticed."),
      );
  }
  if (!workspace?.workspaceFolders) return;
  connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
    const kept = project.folders.filter((folder) => !pathsOf(removed).includes(folder));
    project.folders = [...kept, ...pathsOf(added)];
    checks.all();
  });
}

function followBuffers(connection: Connection, project: Project, checks: Checks): void {
  const { buffers } = project;
  const documents = new TextDocuments(TextDocument);
  documents.onDidOpen(() => project.forget());
  documents.onDidChangeContent(({ document }) => checks.afterEdit(buffers.open(document)));
  documents.onDidSave(() => checks.all());
  documents.onDidClose(({ document: { uri } }) => {
    buffers.close(uri);
    checks.clear(uri);
    checks.all();
  });
  documents.listen(connection);
}

/** Only `.coh` files get answers. */
function answerQuestions(connection: Connection, project: Project): void {
  const { buffers } = project;
  const sourceOf = ({ uri }: TextDocumentIdentifier): Source | undefined => {
    const path = buffers.get(uri)?.path ?? localPath(uri);
    return path && kindOfFile(path) === "protocol" ? loadSource(path) : undefined;
  };
  const at = <T>(
    { textDocument, position }: TextDocumentPositionParams,
    answer: (project: Project, caret: Caret) => T,
  ): T | undefined => {
    const source = sourceOf(textDocument);
    return source && answer(project, { source, offset: buffers.offsetOf(source, position) });
  };
  connection.onDefinition((params) => at(params, definitionsAt));
  connection.onHover((params) => at(params, hoverAt));
  connection.onCompletion((params) => at(params, completionsAt));
  connection.onPrepareRename((params) => at(params, prepareRename));
  connection.onReferences((params) =>
    at(params, (_, caret) => referencesAt(project, caret, params.context.includeDeclaration)),
  );
  connection.onRenameRequest((params) =>
    at(params, (_, caret) => rename(project, caret, params.newName)),
  );
  connection.onDocumentSymbol(({ textDocument }) => {
    const source = sourceOf(textDocument);
    return source && outlineOf(buffers, source);
  });
}
