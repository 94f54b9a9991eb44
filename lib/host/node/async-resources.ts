export type Kind =
  | "timer"
  | "socket"
  | "server"
  | "watcher"
  | "child process"
  | "worker thread"
  | "message port"
  | "background task"
  | "tick";

/** What is read of the objects that Node's async hooks announce. */
export interface Resource {
  readonly _destroyed?: boolean;
  readonly fd?: number;
  readonly ondone?: unknown;
  readonly oncomplete?: unknown;
  readonly promise?: unknown;
  hasRef?(): boolean | undefined;
}

const TYPES: Readonly<Record<Kind, readonly string[]>> = {
  timer: ["Timeout", "Immediate"],
  socket: ["TCPWRAP", "PIPEWRAP", "UDPWRAP"],
  server: ["TCPSERVERWRAP", "PIPESERVERWRAP"],
  watcher: ["FSEVENTWRAP", "STATWATCHER"],
  "child process": ["PROCESSWRAP"],
  "worker thread": ["WORKER"],
  "message port": ["MESSAGEPORT"],
  "background task": [
    "FSREQCALLBACK",
    "FSREQPROMISE",
    "GETADDRINFOREQWRAP",
    "GETNAMEINFOREQWRAP",
    "QUERYWRAP",
  ],
  tick: ["TickObject"],
};
const KINDS: ReadonlyMap<string, Kind> = new Map(
  Object.entries(TYPES).flatMap(([kind, types]) => types.map((type) => [type, kind as Kind])),
);

export function kindOf(type: string): Kind | undefined {
  // Each of node:crypto's jobs has a type of its own, such as SCRYPTREQUEST.
  return (
    KINDS.get(type) ?? (type.endsWith("REQUEST") && !type.startsWith("HTTP") ? "background task" : undefined)
  );
}

/** Whether what its callback opens is the work of whoever started it. A server's callbacks serve later tests instead. */
export function passesOn(kind: Kind): boolean {
  return kind === "timer" || kind === "background task" || kind === "tick";
}

/** Whether it would keep Node alive. A background task is forgotten once it calls back. */
export function isOpen(kind: Kind, resource: Resource): boolean {
  // A task with none of these has been run synchronously.
  if (kind === "background task") return Boolean(resource.ondone ?? resource.oncomplete ?? resource.promise);
  // Node opens the standard streams at their first use, and they keep nothing alive.
  return !resource._destroyed && resource.hasRef?.() === true && ![0, 1, 2].includes(resource.fd ?? -1);
}

/** Whether it can never be open again. A timer that has fired can be refreshed, and Node then announces it again. */
export function isOver(kind: Kind, resource: Resource): boolean {
  if (kind === "background task") return !isOpen(kind, resource);
  return kind === "timer" ? resource._destroyed === true : resource.hasRef?.() === undefined;
}
