import type { ChildProcess, SpawnOptions } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";
import { killTreeOnWindows } from "../../util/processes";

/**
 * On Windows, Node ends its own children when it exits, but not theirs, such as a server that a shell has started.
 * Those can be found only while the child lives, so they are stopped when it is killed, or when this process exits.
 * A child that was started `detached` is meant to outlive this process, as it does on other systems.
 */
export function stopDescendantsWithChildren(): void {
  const running = new Set<ChildProcess>();
  const detached = new WeakSet<ChildProcess>();
  const stop = (child: ChildProcess): boolean => {
    const { pid } = child;
    if (!running.delete(child) || pid === undefined) return false;
    killTreeOnWindows(pid);
    return true;
  };
  subscribe("child_process", (message) => {
    const child = (message as { process: ChildProcess }).process;
    const kill = child.kill.bind(child);
    running.add(child.once("exit", () => running.delete(child)));
    onSpawn(child, (options) => options.detached && detached.add(child));
    child.kill = (signal): boolean => {
      if (signal === 0 || !stop(child)) return kill(signal);
      kill(signal);
      return Object.assign(child, { killed: true }).killed;
    };
  });
  process.on("exit", () => [...running].filter((child) => !detached.has(child)).forEach(stop));
}

/** Node announces a child before it knows the options, and hands those only to this undocumented method. */
export function onSpawn(child: ChildProcess, listener: (options: SpawnOptions) => unknown): void {
  const internals = child as { spawn?: (options: SpawnOptions) => unknown };
  const spawn = internals.spawn?.bind(child);
  if (!spawn) return;
  internals.spawn = (options): unknown => {
    listener(options);
    return spawn(options);
  };
}
