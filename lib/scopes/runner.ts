import type { Config } from "@jest/types";
import { randomBytes } from "node:crypto";
import { tmpdir } from "node:os";
import path from "node:path";
import { projectJest } from "../jest/project-jest";
import { unmocked } from "../model/unmocked";
import type { Broker, ProjectContext } from "./broker";
import { brokers, LISTEN_EVENT, type Address, type AddressedConfig } from "./protocol";

interface Test {
  readonly path: string;
  readonly context: ProjectContext;
}

type Listener = (payload: unknown) => unknown;

// A class, so that subclasses can override these as methods.
// eslint-disable-next-line @typescript-eslint/no-unused-vars
declare class JestRunner {
  constructor(globalConfig: Config.GlobalConfig, ...rest: unknown[]);
  runTests(tests: Test[], ...rest: unknown[]): Promise<void>;
  on(event: string, listener: Listener): () => void;
}

// The longest path that a socket can have on macOS.
const LONGEST_SOCKET_PATH: number = 103;

function newAddress(): Address {
  const name = `minutest-${randomBytes(8).toString("hex")}`;
  const inTemp = path.join(tmpdir(), name, "socket");
  const onDisk =
    Buffer.byteLength(inTemp) <= LONGEST_SOCKET_PATH ? inTemp : path.join("/tmp", name, "socket");
  return {
    socket: process.platform === "win32" ? `\\\\.\\pipe\\${name}` : onDisk,
    token: randomBytes(16).toString("hex"),
  };
}

const jestRunner = projectJest().fromConfig("jest-runner") as { default: typeof JestRunner };

/** The project's own jest-runner, which also serves the worker and run scopes once a test asks for one. */
export class ScopesRunner extends jestRunner.default {
  readonly #globalConfig: Config.GlobalConfig;
  readonly #address: Address;
  readonly #failureListeners: Set<Listener> = new Set();

  constructor(globalConfig: Config.GlobalConfig, ...rest: unknown[]) {
    const minutestScopes = unmocked(newAddress);
    super(Object.freeze<AddressedConfig>({ ...globalConfig, minutestScopes }), ...rest);
    this.#globalConfig = globalConfig;
    this.#address = minutestScopes;
  }

  override on(event: string, listener: Listener): () => void {
    if (event === "test-file-failure") this.#failureListeners.add(listener);
    const unsubscribe = super.on(event, listener);
    return () => {
      this.#failureListeners.delete(listener);
      unsubscribe();
    };
  }

  override async runTests(tests: Test[], ...rest: unknown[]): Promise<void> {
    const contexts = new Map(tests.map(({ context }) => [context.config.id, context]));
    const cwd = process.cwd();
    let broker: Broker | undefined;
    const started = (): Broker =>
      (broker ??= unmocked(() => {
        const loaded = require("./broker") as typeof import("./broker");
        return new loaded.Broker(this.#address, this.#globalConfig, contexts, cwd);
      }));
    brokers.set(this.#address.token, { ask: (request) => started().ask(request) });
    const stopListening = super.on(LISTEN_EVENT, () => started().listen());
    try {
      await super.runTests(tests, ...rest);
    } finally {
      brokers.delete(this.#address.token);
      stopListening();
      for (const { project, module, message, stack } of (await broker?.close()) ?? []) {
        const test = { path: module, context: contexts.get(project) };
        for (const listener of this.#failureListeners) await listener([test, { message, stack }]);
      }
    }
  }
}
