import type { Step } from "../../model/context";
import type { ScopeKind } from "../../model/definition";
import { subjectOf } from "../../model/step";
import type { Asker } from "../steps/asker";
import { callStep } from "../steps/call-step";
import type { Coroutine } from "../steps/coroutine";
import { deferLate, runDeferred } from "../steps/defers";
import type { Realm } from "../steps/plan";
import type { TestAttempt } from "../steps/test-attempt";
import { Build, describeCycle, type Owner } from "./build";

/** Values that are built once and closed together. One stack of defers serves them all, so dependants close first. */
export abstract class Scope implements Owner {
  protected readonly builds: Map<unknown, Build> = new Map();
  protected closed: boolean = false;
  readonly #deferred: [TestAttempt, Step][] = [];

  constructor(readonly kind: ScopeKind) {}

  protected abstract attemptFor(step: Step): TestAttempt;

  protected abstract start(build: Build): void;

  /** The value that `step` makes, for the step that asks in `execution`. `key` says which asks mean the same value. */
  ask(step: Step, execution: Asker | undefined, realm: Realm, key: unknown = step): Promise<unknown> {
    if (this.closed) return refuse(execution, realm, usedTooLate(step, this.kind));
    const known = this.builds.get(key);
    const cycle = execution?.build && !execution.finished && known?.pathTo(execution.build);
    if (cycle) return refuse(execution, realm, describeCycle(cycle));
    const build = known ?? new Build(this.attemptFor(step), step, this);
    // Asked before it starts, so that a cycle shows even while its factory runs.
    const value = build.ask(execution, realm);
    if (known || execution?.expiry) return value;
    this.builds.set(key, build);
    this.start(build);
    return value;
  }

  defer(attempt: TestAttempt, step: Step): void {
    if (this.closed && this.builds.size === 0) deferLate(attempt, step);
    else this.#deferred.push([attempt, step]);
  }

  /** Waits for what is still being built, then tears everything down. Failures go to the builds' attempts. */
  protected *tearDown(): Coroutine<void> {
    do {
      for (const build of this.builds.values()) {
        if (build.outcome) continue;
        const ended = (): Promise<unknown> => build.ended();
        yield build.hasOwnLimit ? ended() : Promise.resolve(callStep(build.attempt, build.step, ended));
      }
      const last = this.#deferred.pop();
      const done = last && runDeferred(...last);
      if (done instanceof Promise) yield done;
      if (!last) break;
    } while (this.builds.size > 0);
    this.closed = true;
    this.builds.clear();
  }
}

/** Rejects an ask that is a mistake, in a way that neither `catch` nor `test.failing` makes green. */
export function refuse(execution: Asker | undefined, realm: Realm, message: string): Promise<never> {
  const error = new realm.Error(message);
  const rejected = realm.Promise.reject(error);
  if (execution?.expiry) rejected.catch(() => undefined);
  else execution?.attempt.attribute(error, []);
  return rejected;
}

function usedTooLate(step: Step, kind: ScopeKind): string {
  return step.kind === "shared"
    ? `The value of ${subjectOf(step)} was used after that context had ended. Declare it in a context above every test that uses it.`
    : `The fixture "${step.name}" was asked for after its ${kind} had ended. Await it in a step, with that step's own t.`;
}
