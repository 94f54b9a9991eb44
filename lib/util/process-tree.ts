import { spawnSync } from "node:child_process";

/** Ctrl-C, a request to end, and a closed terminal. */
export const STOP_SIGNALS: readonly NodeJS.Signals[] = ["SIGINT", "SIGTERM", "SIGHUP"];

const QUIETLY = { windowsHide: true, timeout: 10_000 } as const;

/** Windows has no process groups. This kills a running process, and all that descend from it. */
export function killTreeOnWindows(pid: number): void {
  spawnSync("taskkill", ["/pid", String(pid), "/t", "/f"], QUIETLY);
  // Wine's taskkill does not know /t.
  if (signal(pid, 0)) for (const each of treeOf(pid, listProcesses())) signal(each, "SIGKILL");
}

/** Returns whether anything was there to get it. */
export function signal(pid: number, name: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, name);
  } catch {
    return false;
  }
}

/** As `signal`, for a process group. Windows has none. */
export function signalGroup(leader: number | undefined, name: NodeJS.Signals | 0): boolean {
  return leader !== undefined && process.platform !== "win32" && signal(-leader, name);
}

function listProcesses(): (readonly number[])[] {
  const output = spawnSync("wmic", ["process", "get", "ParentProcessId,ProcessId"], QUIETLY)
    .stdout as Buffer | null;
  const lines = output?.toString(output.includes(0) ? "utf16le" : "latin1").split("\n") ?? [];
  return lines.map((line) => line.trim().split(/\s+/).map(Number));
}

function treeOf(root: number, processes: readonly (readonly number[])[]): Set<number> {
  const tree = new Set([root]);
  for (const member of tree)
    for (const [parent, pid] of processes) if (parent === member && pid !== undefined) tree.add(pid);
  return tree;
}
