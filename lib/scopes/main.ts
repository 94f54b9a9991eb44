// The process that builds worker and run fixtures. It outlives Jest for as long as their tear-down takes.
import { useJestAt } from "../jest/project-jest";
import { nextTurnOfLoop } from "../lifecycle/clock";
import { removeSocket, stopProcessGroup } from "./leftovers";
import { HEARTBEAT_MS, type FromProcess, type ToProcess } from "./protocol";
import { ScopeService } from "./service";

const [socket = "", jestConfig = ""] = process.argv.splice(2);
useJestAt(jestConfig);
// A factory's code gets a copy of `process`, and some libraries take its `send` for their own parent's.
const send = process.send?.bind(process);
process.send = undefined;
let service: ScopeService | undefined;
let closing: Promise<void> | undefined;

function tell(message: FromProcess): Promise<boolean> {
  return new Promise((resolve) =>
    process.connected ? send?.(message, (error: unknown) => resolve(!error)) : resolve(false),
  );
}

function beat(): void {
  if (service) void tell({ kind: "alive", patience: service.patience });
}

/** Nothing is open yet. Those who wait learn of it by the exit. */
function die(error: unknown): never {
  console.error(error);
  process.exit(1);
}

async function close(isWaitedFor: boolean): Promise<void> {
  const troubles = (await service?.close()) ?? [];
  if (!isWaitedFor || !(await tell({ kind: "closed", troubles }))) {
    for (const { stack } of troubles) process.stderr.write(`\nminutest-jest: ${stack}\n`);
  }
  if (!process.connected) removeSocket(socket);
  await nextTurnOfLoop();
  stopProcessGroup(process.pid);
  process.exit();
}

process.on("message", (message: ToProcess) => {
  if (message.kind === "project")
    (service ??= new ScopeService(message.globalConfig, beat)).addProject(message.project);
  else if (message.kind === "ask")
    void service?.ask(message.request).then((reply) => tell({ kind: "reply", id: message.id, reply }));
  else closing ??= close(true);
});
for (const event of ["disconnect", "SIGINT", "SIGTERM", "SIGHUP"])
  process.on(event, () => void (closing ??= close(false)));
for (const event of ["uncaughtException", "unhandledRejection"])
  process.on(event, (error) => (service ? service.noteUncaught(error) : die(error)));
// The terminal or the pipe may have gone with Jest.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);
setInterval(beat, HEARTBEAT_MS);
if (!process.connected) closing = close(false);
