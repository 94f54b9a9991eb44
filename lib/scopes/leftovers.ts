import { rmSync } from "node:fs";
import path from "node:path";

/** A named pipe goes by itself. */
export function removeSocket(socket: string): void {
  if (process.platform !== "win32") rmSync(path.dirname(socket), { recursive: true, force: true });
}

/** Stops what a factory started and no tear-down stopped. On Windows, Node ends such children with their parent. */
export function stopProcessGroup(leader: number | undefined): void {
  try {
    if (leader !== undefined && process.platform !== "win32") process.kill(-leader, "SIGTERM");
  } catch {
    // Nothing was left.
  }
}
