// Starts the language server for VS Code. `npm run extension` packs this with a copy of the server.

import { workspace, type ExtensionContext } from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";
import { contributes } from "./package.json";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const chosen = workspace.getConfiguration("fenceline").get<string>("script");
  const module = chosen || context.asAbsolutePath("server/dist/cli/main.cjs");
  client = new LanguageClient(
    "fenceline",
    "Fenceline",
    // The client adds `--stdio`, and runs the script on VS Code's own Node.
    { module, args: ["lsp"], transport: TransportKind.stdio },
    { documentSelector: contributes.languages.map(({ id }) => ({ language: id })) },
  );
  await client.start();
}

export const deactivate = (): Promise<void> | undefined => client?.stop();
