import type { Config } from "@jest/types";
import type { RemoteOutcome } from "../../core/lifecycle/remote";
import type { Definition } from "../../core/model/context";
import { emitInMainProcess } from "../../host/jest/runner";

/** By project, our options as its config has them and then as the command line does. */
export type ProjectOptions = Record<string, readonly unknown[]>;

/** Where a run's broker is. The runner adds it to the global config, which Jest hands to each worker. */
export interface Address {
  readonly socket: string;
  /** Proves that a request comes from this run, on systems where a socket has no permissions. */
  readonly token: string;
}

export type AddressedConfig = Config.GlobalConfig & {
  readonly minutestOptions?: ProjectOptions;
  readonly minutestScopes?: Address;
};

/** The event by which a worker has the broker start to listen. */
export const LISTEN_EVENT = "minutest-jest:listen";

/** The event by which a test file says what it has done with approved files. */
export const APPROVED_EVENT = "minutest-jest:approved";

/** What only a test file's environment can tell of its project's. */
export interface EnvironmentFacts {
  readonly conditions: readonly string[] | undefined;
  readonly hasDocument: boolean;
}

/** An ask for a worker or run fixture. */
export interface FixtureRequest {
  readonly project: string;
  readonly environment: EnvironmentFacts;
  readonly module: string;
  readonly name: string;
  readonly timeout: number;
  /** The worker whose fixture it is. A run fixture has none. */
  readonly workerId: string | undefined;
  /** The file that asks. A worker fixture that asks for one of the run's has none. */
  readonly testFile: string | undefined;
  readonly isStrict: boolean;
}

/** The value is in V8's serialisation format. */
export type Reply = RemoteOutcome<Uint8Array>;

export interface Project {
  readonly config: Config.ProjectConfig;
  readonly moduleMap: unknown;
}

/** What went wrong outside any test: in a tear-down, or uncaught. */
export interface ScopeError {
  readonly message: string;
  readonly stack: string;
  /** The ID of the fixture whose code failed, if that is known. */
  readonly fixture?: string | undefined;
}

/** For how many milliseconds a process may be silent, and what it is doing if that is not a fixture's step. */
export interface HeartbeatLimit {
  readonly limit: number;
  readonly loading?: string | undefined;
}

/** Asks go both ways, since a worker fixture may need a run fixture. */
export type Exchange =
  | { readonly kind: "ask"; readonly id: number; readonly request: FixtureRequest }
  | { readonly kind: "reply"; readonly id: number; readonly reply: Reply };

export type ToProcess =
  | Exchange
  | { readonly kind: "project"; readonly project: Project; readonly globalConfig: Config.GlobalConfig }
  | { readonly kind: "abort" }
  | { readonly kind: "close" };

export type FromProcess =
  | Exchange
  | { readonly kind: "alive"; readonly heartbeatLimit: HeartbeatLimit }
  | { readonly kind: "warning"; readonly text: string }
  | { readonly kind: "closed"; readonly scopeErrors: readonly ScopeError[] };

export type Ask = (request: FixtureRequest) => Promise<Reply>;

export const HEARTBEAT_MS = 500;

/** How a test that runs in band reaches its run. */
export interface InBand {
  readonly ask: Ask;
  emit(event: string, payload: unknown[]): void;
}

/** The runs in this process, by token. A monorepo may load two copies of this file. */
export const runsInBand: Map<string, InBand> = ((
  globalThis as Record<symbol, Map<string, never> | undefined>
)[Symbol.for("minutest-jest.runs")] ??= new Map<string, never>());

export function tellRunner({ token }: Address, event: string, payload: unknown[]): void {
  const inBand = runsInBand.get(token);
  if (inBand) inBand.emit(event, payload);
  else emitInMainProcess(event, payload);
}

export function requestFor(
  { name, scope, step, module = "" }: Definition,
  asker: Omit<FixtureRequest, "module" | "name" | "timeout">,
): FixtureRequest {
  const timeout = Math.min(step.timeout ?? 0, Number.MAX_SAFE_INTEGER);
  return { ...asker, module, name, timeout, workerId: scope === "run" ? undefined : asker.workerId };
}

/** Tells one built fixture from all others in the run. */
export function fixtureId({
  workerId,
  module,
  name,
}: Pick<FixtureRequest, "workerId"> & Pick<Definition, "module" | "name">): string {
  return JSON.stringify([workerId, module, name]);
}

export function failedWith(message: string): Reply {
  return { failure: { message, stack: `Error: ${message}`, chain: [] } };
}

/** For when Jest takes no more results. */
export function printScopeErrors(scopeErrors: readonly ScopeError[]): void {
  for (const { stack } of scopeErrors) process.stderr.write(`\nminutest-jest: ${stack}\n`);
}

/** Pairs the asks and replies between two processes. */
export class Channel {
  readonly #waiting: Map<number, (reply: Reply) => void> = new Map();
  #asks = 0;
  #whyCut: string | undefined;

  constructor(
    private readonly send: (message: Exchange) => unknown,
    private readonly answer: Ask,
  ) {}

  ask(request: FixtureRequest): Promise<Reply> {
    if (this.#whyCut !== undefined) return Promise.resolve(failedWith(this.#whyCut));
    return new Promise((resolve) => {
      this.#waiting.set(++this.#asks, resolve);
      this.send({ kind: "ask", id: this.#asks, request });
    });
  }

  receive(message: Exchange): void {
    const { id } = message;
    if (message.kind === "ask") {
      void this.answer(message.request).then((reply) => this.send({ kind: "reply", id, reply }));
      return;
    }
    this.#waiting.get(id)?.(message.reply);
    this.#waiting.delete(id);
  }

  /** Fails those who wait, and all who ask later. */
  cut(why: string): void {
    this.#whyCut ??= why;
    for (const reply of this.#waiting.values()) reply(failedWith(this.#whyCut));
    this.#waiting.clear();
  }
}
