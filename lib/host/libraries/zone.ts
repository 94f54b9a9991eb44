import type { JestEnvironment } from "@jest/environment";
import type { Circus } from "@jest/types";
import { takeLatestHook, type JestGlobals } from "../circus/entries";

interface Zone {
  run(step: () => unknown): unknown;
}

interface Patched {
  Zone?: { current: Zone; ProxyZoneSpec?: unknown };
  beforeAll?: (hook: () => void) => void;
}

/**
 * zone.js's fakeAsync needs the zone in which its patched globals run each test and hook.
 * That zone is private, so this declares a hook, takes it back and sees where it runs.
 */
export function proxyZoneOf(
  environment: JestEnvironment,
  globals: JestGlobals,
  state: Circus.State,
): Zone["run"] | undefined {
  const { Zone, beforeAll } = environment.global as Patched;
  if (!Zone?.ProxyZoneSpec || !beforeAll || beforeAll === globals.beforeAll) return undefined;
  let zone = Zone.current;
  beforeAll(() => {
    zone = Zone.current;
  });
  takeLatestHook(state)();
  return (step) => zone.run(step);
}
