import type { ChildProcess, SpawnOptions } from "node:child_process";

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
