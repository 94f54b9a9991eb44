import type { Config } from "@jest/types";
import type { RemoteOutcome } from "../jest/test-file";

/** Where a run's broker is. The runner adds it to the global config, which Jest hands to each worker. */
export interface Address {
  readonly socket: string;
  /** Proves that a request comes from this run, on systems where a socket has no permissions. */
  readonly token: string;
}

export type AddressedConfig = Config.GlobalConfig & { readonly minutestScopes?: Address };

/** The event by which a worker has the broker start to listen. */
export const LISTEN_EVENT: string = "minutest-jest:listen";

/** A test file's ask for a worker or run fixture. */
export interface Request {
  readonly project: string;
  readonly module: string;
  readonly name: string;
  readonly workerId: string;
}

/** The value is in V8's serialisation format. */
export type Reply = RemoteOutcome<Uint8Array>;

export interface Project {
  readonly config: Config.ProjectConfig;
  readonly moduleMap: unknown;
}

/** What went wrong outside any test: in a tear-down, or uncaught. */
export interface Trouble {
  readonly project: string;
  readonly module: string;
  readonly message: string;
  readonly stack: string;
}

export type ToProcess =
  | { readonly kind: "project"; readonly project: Project; readonly globalConfig: Config.GlobalConfig }
  | { readonly kind: "ask"; readonly id: number; readonly request: Request }
  | { readonly kind: "close" };

export type FromProcess =
  | { readonly kind: "reply"; readonly id: number; readonly reply: Reply }
  /** `patience` is for how many milliseconds it may now be silent. */
  | { readonly kind: "alive"; readonly patience: number }
  | { readonly kind: "closed"; readonly troubles: readonly Trouble[] };

export const HEARTBEAT_MS: number = 500;

/** The brokers in this process, by token, for tests that run in band. A monorepo may load two copies of this file. */
export const brokers: Map<string, { ask(request: Request): Promise<Reply> }> = ((
  globalThis as Record<symbol, Map<string, never> | undefined>
)[Symbol.for("minutest-jest.brokers")] ??= new Map<string, never>());

export function failedWith(message: string): Reply {
  return { failure: { message, stack: `Error: ${message}`, chain: [] } };
}
