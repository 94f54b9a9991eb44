import { spawnSync } from "node:child_process";

/** Ctrl-C, a request to end, and a closed terminal. */
export const STOP_SIGNALS: readonly NodeJS.Signals[] = ["SIGINT", "SIGTERM", "SIGHUP"];

/** Windows has no process groups. This kills a running process, and all that descend from it. */
export function killTreeOnWindows(pid: number): void {
  spawnSync("taskkill", ["/pid", String(pid), "/t", "/f"], { windowsHide: true, timeout: 10_000 });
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

// These say what Node is to run, or would have a second process fight for the debugger's port.
const TAKES_A_VALUE = /^(-e|-p|-pe|--eval|--print|--input-type|--inspect-port|--watch-path)$/;
const NOT_INHERITED = /^(-i$|--(eval|print|input-type|interactive|inspect|debug|watch))/;

/** The flags that a child of ours shares with this process. */
export function inheritedFlags(flags: readonly string[]): string[] {
  const isValue = (index: number): boolean =>
    TAKES_A_VALUE.test(flags[index - 1] ?? "") && !flags[index]?.startsWith("-");
  return flags.filter(
    (flag, index) => !isValue(index) && !TAKES_A_VALUE.test(flag) && !NOT_INHERITED.test(flag),
  );
}

/** Kills a process that was started `detached`, and all that it has started. */
export function killGroup(leader: number): void {
  if (process.platform === "win32") killTreeOnWindows(leader);
  else signal(-leader, "SIGKILL");
}
