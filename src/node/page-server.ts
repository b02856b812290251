// Serves one page on loopback, and tells it of changes. No path of a request ever names a file.

import { statSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { InputError, unplaced } from "../source/diagnostic.js";

export const UPDATES_PATH = "/updates";
const ADDRESS = "127.0.0.1";
/** A browser keeps a page's edits by its port, so the same one is tried first each time. */
const USUAL_PORT = 7325;
const POLL_MILLISECONDS = 200;

export interface Site {
  page(): Promise<string>;
  /** One line. It is sent to each page when it starts to listen, and whenever it has changed. */
  news(): string;
}

export interface PageServer {
  readonly url: string;
  close(): void;
}

const HEADERS = {
  "Cache-Control": "no-store",
  "Content-Security-Policy": "frame-ancestors 'none'",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Cross-Origin-Opener-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
};

/** Another site's name may resolve to this address, so the name is checked as well as the origin. */
function isOwn({ headers, socket }: IncomingMessage): boolean {
  const port = socket.localPort === 80 ? "" : `:${socket.localPort}`;
  const { host = "", origin = `http://${host}` } = headers;
  const isForeign = ["cross-site", "same-site"].includes(String(headers["sec-fetch-site"]));
  return (
    [ADDRESS + port, `localhost${port}`].includes(host) &&
    origin === `http://${host}` &&
    (!isForeign || headers["sec-fetch-dest"] === "document")
  );
}

function begin(response: ServerResponse, status: number, type: string): ServerResponse {
  return response.writeHead(status, { ...HEADERS, "Content-Type": `${type}; charset=utf-8` });
}

function tellNews(site: Site, response: ServerResponse): void {
  let told: string | undefined;
  const tell = (): void => {
    const news = site.news();
    if (news !== told) response.write(`data: ${(told = news)}\n\n`);
  };
  const timer = setInterval(tell, POLL_MILLISECONDS);
  begin(response, 200, "text/event-stream").on("close", () => clearInterval(timer));
  tell();
}

async function respond(
  site: Site,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const refuse = (status: number, text: string): void =>
    void begin(response, status, "text/plain").end(`${text}\n`);
  const [path] = (request.url ?? "").split("?");
  if (!isOwn(request)) return refuse(403, "This server answers only its own page.");
  if (request.method !== "GET") return refuse(405, "This server only reads.");
  if (path === UPDATES_PATH) return tellNews(site, response);
  if (path !== "/") return refuse(404, "There is only the page at /.");
  await site.page().then(
    (page) => begin(response, 200, "text/html").end(page),
    (error: Error) => refuse(500, error.message),
  );
}

/** Without a port, it takes the usual one, or else any that is free. */
export async function servePage(site: Site, port?: number): Promise<PageServer> {
  const server = createServer((request, response) => void respond(site, request, response));
  const listen = (at: number): Promise<void> =>
    new Promise((resolve, reject) => server.once("error", reject).listen(at, ADDRESS, resolve));
  await listen(port ?? USUAL_PORT).catch(({ code }: NodeJS.ErrnoException) => {
    if (port === undefined) return listen(0);
    const cause = code === "EADDRINUSE" ? "it is in use" : code;
    throw new InputError(unplaced(`--port: cannot listen on port ${port}, as ${cause}`));
  });
  return {
    url: `http://${ADDRESS}:${(server.address() as AddressInfo).port}/`,
    close: () => server.close().closeAllConnections(),
  };
}

/** Changes whenever one of the files does, also if an editor saves by renaming. */
export const stampOf = (paths: readonly string[]): string => paths.map(stampOfFile).join();

function stampOfFile(path: string): string {
  try {
    const { ino, size, ctimeMs } = statSync(path);
    return `${ino} ${size} ${ctimeMs}`;
  } catch {
    return "missing";
  }
}
