import { rmSync } from "node:fs";
import path from "node:path";
import { nextTimer, now } from "../lifecycle/steps/clock";
import { signalGroup } from "../util/process-tree";

const MOST_MS_TO_STOP: number = 3000;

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
