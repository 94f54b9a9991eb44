import type { Step } from "../../model/context";
import type { ScopeKind } from "../../model/definition";
import { subjectOf } from "../../model/step";
import type { Asker } from "../steps/asker";
import { attempt } from "../steps/attempt";
import { deferLate, runDeferred } from "../steps/defers";
import type { Steps } from "../steps/drive";
import type { Realm } from "../steps/plan";
import type { Run } from "../steps/run";
import { Build, describeCycle, type Owner } from "./build";

/** Values that are built once and closed together. One stack of defers serves them all, so dependants close first. */
export abstract class Scope implements Owner {
  protected readonly builds: Map<unknown, Build> = new Map();
  protected closed: boolean = false;
  readonly #deferred: [Run, Step][] = [];

  constructor(readonly kind: ScopeKind) {}

  protected abstract runFor(step: Step): Run;

  protected abstract start(build: Build): void;

  /** The value that `step` makes, for the step that has `turn`. `key` says which asks mean the same value. */
  ask(step: Step, turn: Asker | undefined, realm: Realm, key: unknown = step): Promise<unknown> {
    if (this.closed) return refuse(turn, realm, usedTooLate(step, this.kind));
    const known = this.builds.get(key);
    const cycle = turn?.build && !turn.finished && known?.pathTo(turn.build);
    if (cycle) return refuse(turn, realm, describeCycle(cycle));
    const build = known ?? new Build(this.runFor(step), step, this);
    // Asked before it starts, so that a cycle shows even while its factory runs.
    const value = build.ask(turn, realm);
    if (known || turn?.expiry) return value;
    this.builds.set(key, build);
    this.start(build);
    return value;
  }

  defer(run: Run, step: Step): void {
    if (this.closed && this.builds.size === 0) deferLate(run, step);
    else this.#deferred.push([run, step]);
  }

  /** Waits for what is still being built, then tears everything down. Failures go to the builds' runs. */
  protected *tearDown(): Steps<void> {
    do {
      for (const build of this.builds.values()) {
        if (build.outcome) continue;
        const ended = (): Promise<unknown> => build.ended();
        yield build.hasOwnLimit ? ended() : Promise.resolve(attempt(build.run, build.step, ended));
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
export function refuse(turn: Asker | undefined, realm: Realm, message: string): Promise<never> {
  const error = new realm.Error(message);
  const rejected = realm.Promise.reject(error);
  if (turn?.expiry) rejected.catch(() => undefined);
  else turn?.run.blame(error, []);
  return rejected;
}

function usedTooLate(step: Step, kind: ScopeKind): string {
  return step.kind === "shared"
    ? `The value of ${subjectOf(step)} was used after that context had ended. Declare it in a context above every test that uses it.`
    : `The fixture "${step.name}" was asked for after its ${kind} had ended. Await it in a step, with that step's own t.`;
}
