import { createHook, executionAsyncResource, type AsyncHook } from "node:async_hooks";
import { nextTimer, nextTurnOfLoop, now } from "../../../core/lifecycle/steps/clock";
import { fullNameOf } from "../../../core/lifecycle/steps/plan";
import { StepExecution } from "../../../core/lifecycle/steps/step-execution";
import { subjectOf } from "../../../core/model/context";
import { fullNameOfEntry, siteOfEntry } from "../../../host/circus/entries";
import { isJestsTimeLimit } from "../../../host/circus/hooks";
import { isOpen, isOver, kindOf, passesOn, type Resource } from "../../../host/node/async-resources";
import type { FileContext } from "../file-context";
import type { RunningTests } from "../running-tests";
import { CallStack } from "./call-stack";
import { isTests, reportOn, type Opened, type Opener } from "./open-report";

// What has been told to close may need an answer from its other end first.
const GRACE_MS = 250;
const FRAMES = 30;

/** `detectOpenResources`. Follows what one file opens. */
export class OpenResources {
  /** By async id. */
  readonly #opened: Map<number, { readonly resource: Resource; readonly opened: Opened }> = new Map();
  /** The timers and requests whose callbacks go on with the work of whoever started them. */
  readonly #causes: WeakMap<object, Opened> = new WeakMap();
  readonly #hook: AsyncHook;
  #sweepAt = 100;

  constructor(
    running: RunningTests,
    private readonly context: FileContext,
    private readonly hasWindow: boolean,
  ) {
    const init = (id: number, type: string, _trigger: number, resource: Resource): void => {
      const kind = type === "PROMISE" ? undefined : kindOf(type);
      if (!kind || !context.isCurrent || isJestsTimeLimit(resource)) return;
      if (this.#opened.size >= this.#sweepAt) this.#sweep();
      const cause = this.#causes.get(executionAsyncResource());
      const opener = stepOpener() ?? cause?.opener ?? testOpener(running);
      const opened = { kind, opener, stack: new CallStack(FRAMES, init), causeStack: cause?.stack };
      if (passesOn(kind)) this.#causes.set(resource, opened);
      if (kind !== "tick") this.#opened.set(id, { resource, opened });
    };
    const before = (id: number): void => {
      if (this.#opened.get(id)?.opened.kind === "background task") this.#opened.delete(id);
    };
    this.#hook = createHook({ init, before }).enable();
  }

  /** After each test, so that nothing here keeps its fixtures alive. */
  release(): void {
    // V8's quick collections do not free a WeakMap's values, so their stacks would keep the fixture until a full one.
    for (const { resource, opened } of this.#opened.values())
      if (isOver(opened.kind, resource)) this.#causes.delete(resource);
    this.#sweep();
    for (const { opened } of this.#opened.values()) {
      opened.stack.release();
      opened.causeStack?.release();
    }
  }

  stop(): void {
    this.#hook.disable();
    this.context.stop();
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
    return [...this.#opened.values()].flatMap(({ resource, opened }) =>
      isOpen(opened.kind, resource) && isTests(opened, this.hasWindow) ? opened : [],
    );
  }

  #sweep(): void {
    for (const [id, { resource, opened }] of this.#opened)
      if (isOver(opened.kind, resource)) this.#opened.delete(id);
    this.#sweepAt = Math.max(100, 2 * this.#opened.size);
  }
}

function stepOpener(): Opener | undefined {
  const execution = StepExecution.current;
  return execution && openerOf(execution.step, execution.attempt.plan);
}

function openerOf(step: StepExecution["step"], plan: StepExecution["attempt"]["plan"]): Opener {
  const ofTest = (): string =>
    plan.test && step !== plan.body ? `, for the test "${fullNameOf(plan)}"` : "";
  return { describe: () => `by ${subjectOf(step)}${ofTest()}`, site: step.site };
}

function testOpener({ origin, current, hook }: RunningTests): Opener {
  const [test = current.entries[0]] = origin.entries;
  const ofTest = (): string => `the test "${test && fullNameOfEntry(test)}"`;
  if (hook && !test?.concurrent && test === current.entries[0])
    return {
      describe: () => `by Jest's ${hook.type}()${test ? `, for ${ofTest()}` : ""}`,
      site: hook.asyncError,
    };
  return {
    describe: () => (test ? `by ${ofTest()}` : "outside any test or hook"),
    site: test && siteOfEntry(test),
  };
}
