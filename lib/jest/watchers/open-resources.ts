import { createHook, executionAsyncResource, type AsyncHook } from "node:async_hooks";
import { fullNameOfEntry, siteOfEntry } from "../../host/internals/entries";
import { isJestsTimeLimit } from "../../host/internals/hooks";
import { nextTimer, nextTurnOfLoop, now } from "../../lifecycle/steps/clock";
import { fullNameOf } from "../../lifecycle/steps/plan";
import { Turn } from "../../lifecycle/steps/turn";
import { withFrames } from "../../model/site";
import { subjectOf } from "../../model/step";
import { isTests, reportOn, type Opened, type Opener } from "./open-report";
import type { Position } from "./position";

const KINDS: ReadonlyMap<string, string> = new Map([
  ["Timeout", "timer"],
  ...["TCPWRAP", "PIPEWRAP", "UDPWRAP"].map((type) => [type, "socket"] as const),
  ...["TCPSERVERWRAP", "PIPESERVERWRAP"].map((type) => [type, "server"] as const),
  ...["FSEVENTWRAP", "STATWATCHER"].map((type) => [type, "watcher"] as const),
  ["PROCESSWRAP", "child process"],
  ["WORKER", "worker thread"],
]);
// What has been told to close may need an answer from its other end first.
const GRACE_MS: number = 250;
const FRAMES: number = 30;

interface Resource {
  readonly _destroyed?: boolean;
  readonly fd?: number;
  hasRef?(): boolean | undefined;
}

/** `detectOpenResources`. Follows what one file opens. */
export class OpenResources {
  readonly #opened: Map<Resource, Opened> = new Map();
  readonly #hook: AsyncHook;
  #sweepAt: number = 100;

  constructor(
    position: Position,
    private readonly hasWindow: boolean,
  ) {
    this.#hook = createHook({
      init: (_id, type, _trigger, resource: Resource) => {
        const kind = type === "PROMISE" ? undefined : KINDS.get(type);
        if (!kind || isJestsTimeLimit(resource)) return;
        if (this.#opened.size >= this.#sweepAt) this.#sweep();
        // A timer that sets the next one is the work of whoever set the first.
        const parent = this.#opened.get(executionAsyncResource());
        const opener = parent?.kind === "timer" && kind === "timer" ? parent.opener : openerAt(position);
        this.#opened.set(resource, { kind, opener, site: withFrames(Error, FRAMES, () => new Error()) });
      },
    }).enable();
  }

  stop(): void {
    this.#hook.disable();
  }

  /** An error for each thing that would keep Node alive. */
  async errors(): Promise<Error[]> {
    // It follows on meanwhile, since a timer may hand over to another.
    await nextTurnOfLoop();
    for (const end = now() + GRACE_MS; this.#open().length > 0 && now() < end;) await nextTimer(10);
    this.stop();
    return reportOn(this.#open());
  }

  #open(): Opened[] {
    // Node opens the standard streams at their first use, and they keep nothing alive.
    const isOpen = (resource: Resource): boolean =>
      !resource._destroyed && resource.hasRef?.() === true && ![0, 1, 2].includes(resource.fd ?? -1);
    return [...this.#opened].flatMap(([resource, opened]) =>
      isOpen(resource) && isTests(opened, this.hasWindow) ? opened : [],
    );
  }

  /** A timer that has fired can be refreshed, and Node then announces it again. */
  #sweep(): void {
    for (const [resource, { kind }] of this.#opened)
      if (kind === "timer" ? resource._destroyed : resource.hasRef?.() === undefined)
        this.#opened.delete(resource);
    this.#sweepAt = Math.max(100, 2 * this.#opened.size);
  }
}

function openerAt({ tests: [test], hook }: Position): Opener {
  const turn = Turn.current;
  if (turn) {
    const {
      step,
      run: { plan },
    } = turn;
    const ofTest = (): string =>
      plan.body.kind === "test" && step !== plan.body ? `, for the test "${fullNameOf(plan)}"` : "";
    return { describe: () => `by ${subjectOf(step)}${ofTest()}`, site: step.site };
  }
  const ofTest = (): string => `the test "${test && fullNameOfEntry(test)}"`;
  if (hook && !test?.concurrent)
    return {
      describe: () => `by Jest's ${hook.type}()${test ? `, for ${ofTest()}` : ""}`,
      site: hook.asyncError,
    };
  return {
    describe: () => (test ? `by ${ofTest()}` : "outside any test or hook"),
    site: test && siteOfEntry(test),
  };
}
