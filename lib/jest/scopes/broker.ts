import type { Config } from "@jest/types";
import { timingSafeEqual } from "node:crypto";
import { mkdirSync } from "node:fs";
import { createServer, type Server, type Socket } from "node:net";
import path from "node:path";
import { serialize } from "node:v8";
import { projectJest } from "../../host/jest/project-jest";
import type { ProjectContext } from "../../host/jest/runner";
import { unmocked } from "../../util/unmocked";
import { obstacleAt, removeSocket } from "./address";
import { Child } from "./child";
import { fixtureId, type Address, type FixtureRequest, type Reply, type ScopeError } from "./protocol";

const LONGEST_REQUEST = 2 ** 16;

/** In Jest's main process, passes the asks of test files on to the supervisor. */
export class Broker {
  readonly #supervisor: Child;
  readonly #connections: Set<Socket> = new Set();
  #server: Server | undefined;

  constructor(
    private readonly address: Address,
    private readonly globalConfig: Config.GlobalConfig,
    private readonly contexts: ReadonlyMap<string, ProjectContext>,
    cwd: string,
    /** Is told of each fixture that a test file has come to depend on. */
    private readonly noteUse: (project: string, testFile: string, fixture: string) => void,
  ) {
    this.#supervisor = new Child({
      subject: "The process that supervises worker and run fixtures",
      script: require.resolve("./supervisor"),
      args: [address.socket, projectJest().fromConfig.resolve("jest-config")],
      cwd,
      keepStdoutClear: globalConfig.useStderr || globalConfig.json,
      answer: (request): Promise<Reply> => this.ask(request),
    });
  }

  async ask(request: FixtureRequest): Promise<Reply> {
    const reply = await this.#supervisor.ask(request, this.globalConfig, () => {
      const { config, moduleMap } = this.contexts.get(request.project) as ProjectContext;
      return { config, moduleMap: moduleMap.toJSON() };
    });
    const fixtures = "value" in reply ? reply.fixtures : [fixtureId(request)];
    if (request.testFile)
      for (const fixture of fixtures) this.noteUse(request.project, request.testFile, fixture);
    return reply;
  }

  /** Jest has no way for its main process to answer a worker, so workers come through a socket. */
  listen(): void {
    const { socket } = this.address;
    // The worker that asks reports the obstacle.
    if (this.#server || obstacleAt(socket)) return;
    const report = (error: unknown): void => {
      process.stderr.write(`minutest-jest: cannot listen at ${socket}: ${String(error)}\n`);
    };
    this.#server = createServer((connection) => this.#serve(connection)).on("error", report);
    try {
      if (process.platform !== "win32") mkdirSync(path.dirname(socket), { mode: 0o700 });
      this.#server.listen(socket);
    } catch (error) {
      report(error);
    }
  }

  async close(): Promise<readonly ScopeError[]> {
    this.#server?.close();
    for (const connection of this.#connections) connection.destroy();
    const scopeErrors = await this.#supervisor.close();
    this.#supervisor.release();
    unmocked(() => removeSocket(this.address.socket));
    return scopeErrors;
  }

  #serve(connection: Socket): void {
    this.#connections.add(connection);
    // A worker may crash while it waits.
    connection.on("error", () => undefined).on("close", () => this.#connections.delete(connection));
    let received = "";
    connection.setEncoding("utf8").on("data", (text: string) => {
      received += text;
      if (received.length <= LONGEST_REQUEST && !received.endsWith("\n")) return;
      const { token } = this.address;
      const offered = Buffer.from(received.slice(0, token.length));
      const expected = Buffer.from(token);
      const isOurs = offered.length === expected.length && timingSafeEqual(offered, expected);
      if (!isOurs || !received.endsWith("\n")) {
        connection.destroy();
        return;
      }
      void this.ask(JSON.parse(received.slice(token.length)) as FixtureRequest).then((reply) =>
        connection.end(serialize(reply)),
      );
    });
  }
}
