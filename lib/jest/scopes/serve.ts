import type { Config } from "@jest/types";
import {
  Channel,
  printScopeErrors,
  type Ask,
  type FromProcess,
  type Project,
  type ScopeError,
  type ToProcess,
} from "./protocol";

/** What a process of ours does for the one that started it. */
export interface Service {
  addProject(project: Project): void;
  readonly ask: Ask;
  /** Tells the factories that are still at work that nobody waits for them. */
  abort(): void;
  close(): Promise<readonly ScopeError[]>;
  /** The last thing that the process does. */
  leave(): Promise<void>;
}

export interface Parent {
  readonly ask: Ask;
  tell(message: FromProcess): Promise<boolean>;
}

/** Serves the parent until it says to close, or is gone. The tear-down runs either way. */
export function serve(start: (globalConfig: Config.GlobalConfig, parent: Parent) => Service): void {
  // Some libraries take `process.send` for their own parent's.
  const send = process.send?.bind(process);
  process.send = undefined;
  let service: Service | undefined;
  let closing: Promise<void> | undefined;

  const tell = (message: FromProcess): Promise<boolean> =>
    new Promise((resolve) =>
      process.connected ? send?.(message, (error: unknown) => resolve(!error)) : resolve(false),
    );
  const channel = new Channel(tell, (request) => (service as Service).ask(request));
  const parent: Parent = { tell, ask: (request) => channel.ask(request) };

  const close = async (isWaitedFor: boolean): Promise<void> => {
    service?.abort();
    const scopeErrors = (await service?.close()) ?? [];
    await flushOutput();
    if (!isWaitedFor || !(await tell({ kind: "closed", scopeErrors }))) printScopeErrors(scopeErrors);
    await flushOutput();
    await service?.leave();
    process.exit();
  };

  process.on("message", (message: ToProcess) => {
    if (message.kind === "project")
      (service ??= start(message.globalConfig, parent)).addProject(message.project);
    else if (message.kind === "abort") service?.abort();
    else if (message.kind === "close") closing ??= close(true);
    else channel.receive(message);
  });
  process.on("disconnect", () => channel.cut("The test run has ended."));
  for (const event of ["disconnect", "SIGINT", "SIGTERM", "SIGHUP"])
    process.on(event, () => {
      closing ??= close(false);
    });
  // The terminal or the pipe may have gone with Jest.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);
  if (!process.connected) closing = close(false);
}

/** A pipe that is full takes the rest only as its reader catches up, and exiting would drop that. */
function flushOutput(): Promise<unknown> {
  const behind = [process.stdout, process.stderr].filter(({ writableLength }) => writableLength > 0);
  return Promise.all(behind.map((stream) => new Promise((resolve) => stream.write("", resolve))));
}
