import type { Circus } from "@jest/types";
import { fullNameOfEntry, testsIn } from "../../host/internals/entries";
import { ExpectState } from "../../host/internals/expect-state";

/** Follows Jest's events, to say which test and hook the running code belongs to. */
export class Position {
  hook: Circus.Hook | undefined;
  #alone: Circus.TestEntry | undefined;
  #expectState: ExpectState | undefined;
  /** Jest tells concurrent tests apart only by their names. */
  #concurrent: Map<string, Circus.TestEntry[]> | undefined;

  /** The running test. With several, they have one name. */
  get tests(): readonly Circus.TestEntry[] {
    const name = this.#concurrent?.size ? this.#expectState?.concurrentTestName : undefined;
    return (name !== undefined && this.#concurrent?.get(name)) || (this.#alone ? [this.#alone] : []);
  }

  handle(event: Circus.Event): void {
    switch (event.name) {
      case "setup":
        return void (this.#expectState = new ExpectState(event.runtimeGlobals));
      case "run_describe_start":
        return void (this.#concurrent ??= concurrentTestsIn(event.describeBlock));
      case "test_started":
        if (!event.test.concurrent || !this.#concurrent?.get(fullNameOfEntry(event.test)))
          this.#alone = event.test;
        return;
      case "test_done":
        if (event.test === this.#alone) this.#alone = undefined;
        return;
      case "hook_start":
        return void (this.hook = event.hook);
      case "hook_success":
      case "hook_failure":
        return void (this.hook = undefined);
      default:
    }
  }
}

function concurrentTestsIn(root: Circus.DescribeBlock): Map<string, Circus.TestEntry[]> {
  const byName = new Map<string, Circus.TestEntry[]>();
  for (const entry of testsIn(root).filter(({ concurrent }) => concurrent)) {
    const name = fullNameOfEntry(entry);
    byName.set(name, [...(byName.get(name) ?? []), entry]);
  }
  return byName;
}
