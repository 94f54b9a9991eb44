import { randomBytes } from "node:crypto";
import { existsSync, mkdtempSync, rmdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { nextTimer, now } from "../../core/lifecycle/steps/clock";
import { signalGroup } from "../../util/processes";
import type { Address } from "./protocol";

// The longest path that a socket can have on macOS.
const LONGEST_SOCKET_PATH = 103;

export function newAddress(): Address {
  const name = `minutest-${randomBytes(6).toString("hex")}`;
  return {
    socket: process.platform === "win32" ? `\\\\.\\pipe\\${name}` : path.resolve(tmpdir(), name, "socket"),
    token: randomBytes(16).toString("hex"),
  };
}

/** Why no socket can be made there, if that is so. */
export function obstacleAt(socket: string): string | undefined {
  if (process.platform === "win32") return undefined;
  if (Buffer.byteLength(socket) > LONGEST_SOCKET_PATH)
    return `${socket} is too long a path for a socket. Set TMPDIR to a shorter one, such as /tmp.`;
  if (existsSync(path.dirname(socket))) return undefined;
  try {
    rmdirSync(mkdtempSync(path.dirname(socket)));
    return undefined;
  } catch (error) {
    return `${(error as Error).message}. Free some space there, or set TMPDIR to a folder that can be written.`;
  }
}

const MOST_MS_TO_STOP = 3000;

/** A named pipe goes by itself. */
export function removeSocket(socket: string): void {
  if (process.platform !== "win32") rmSync(path.dirname(socket), { recursive: true, force: true });
}

/** Stops what a factory started and no tear-down stopped, by force if it must. */
export async function stopProcessGroup(leader: number | undefined): Promise<void> {
  if (!signalGroup(leader, "SIGTERM")) return;
  for (const deadline = now() + MOST_MS_TO_STOP; now() < deadline; await nextTimer(10)) {
    if (!signalGroup(leader, 0)) return;
  }
  signalGroup(leader, "SIGKILL");
}
