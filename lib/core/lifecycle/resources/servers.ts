import { Server, type Socket } from "node:net";
import { isObject } from "../../../util/reflection";
import { Clock } from "../steps/clock";
import { isThenable } from "../steps/coroutine";

// A request that is nearly answered gets this long, so that its client sees no error.
const GRACE_MS = 100;

/** What is read of Node's HTTP server, of ws's server, and of Fastify's and NestJS's applications. */
interface ServerLike {
  readonly server?: unknown;
  readonly clients?: Iterable<{ terminate?(): void }>;
  getHttpServer?(): unknown;
  closeAllConnections?(): void;
}

/** A server does not close while a client is connected. If `resource` is one, the result also ends its connections. */
export function withConnectionsEnded(resource: ServerLike, close: () => unknown): () => unknown {
  const server = nodeServerOf(resource);
  if (!server && !isWebSocketServer(resource)) return close;
  const sockets = new Set<Socket>();
  server?.on("connection", (socket: Socket) =>
    sockets.add(socket.once("close", () => sockets.delete(socket))),
  );
  const endConnections = (): void => {
    for (const socket of sockets) socket.destroy();
    // These may have connected before the server was handed to `t.use`.
    (server as ServerLike | undefined)?.closeAllConnections?.();
    if (!server) for (const client of resource.clients ?? []) client.terminate?.();
  };
  return () => {
    const closing = close();
    if (!isThenable(closing)) return endConnections();
    const grace = new Clock(GRACE_MS);
    grace.start(endConnections);
    return Promise.resolve(closing).finally(() => {
      grace.stop();
      endConnections();
    });
  };
}

function nodeServerOf(resource: ServerLike): Server | undefined {
  if (resource instanceof Server) return resource;
  const inner = typeof resource.getHttpServer === "function" ? resource.getHttpServer() : resource.server;
  // A socket has a `server` too, which it does not own.
  return inner instanceof Server && "listen" in resource ? inner : undefined;
}

function isWebSocketServer(resource: ServerLike): boolean {
  return "handleUpgrade" in resource && isObject(resource.clients);
}
