import { SCOPES, subjectOf, type Definition, type ScopeKind, type Step } from "../../model/context";
import { callStep, deferLate, runDeferred } from "../steps/call-step";
import type { Coroutine } from "../steps/coroutine";
import type { PendingValue, Realm, WaitingStep } from "../steps/plan";
import { StepExecution } from "../steps/step-execution";
import type { Attempt } from "../steps/test-attempt";
import { MOST_COMBINATIONS } from "../steps/variants";
import { Build, describeCycle, type Owner } from "./build";

/** One ask for a value. */
export interface Ask {
  readonly step: Step;
  /** The step that waits for the value. */
  readonly execution: WaitingStep | undefined;
  /** The fixture whose `t` was used. It may ask long after it was built. */
  readonly owner?: PendingValue | undefined;
  /** Says which asks mean the same value. The default is `step`. */
  readonly key?: unknown;
}

/** Values that are built once and closed together. Clean-ups run newest first, but a value outlasts its dependants. */
export abstract class Scope implements Owner {
  protected readonly builds: Map<unknown, Build> = new Map();
  protected closed = false;
  readonly #deferred: [Build, Step][] = [];
  readonly #unfinished: Set<Build> = new Set();

  constructor(readonly kind: ScopeKind) {}

  protected abstract attemptFor(step: Step): Attempt;

  protected abstract start(build: Build): void;

  /** The value that `step` makes. */
  ask({ step, execution, owner = execution?.build, key = step }: Ask, realm: Realm): Promise<unknown> {
    if (this.closed) return refuse(execution, realm, usedTooLate(step, this.kind));
    const known = this.builds.get(key);
    if (known?.isClosed && known !== owner) return refuse(execution, realm, closedAlready(step));
    const cycle = execution?.build && !execution.finished && known?.pathTo(execution.build);
    if (cycle) return refuse(execution, realm, describeCycle(cycle));
    const build = known ?? new Build(this.attemptFor(step), step, this);
    if (owner instanceof Build && owner.owner === this) build.dependants.add(owner);
    // Asked before it starts, so that a cycle shows even while its factory runs.
    const value = build.ask(execution, realm);
    if (known || execution?.expiry) return value;
    this.builds.set(key, build);
    this.#unfinished.add(build);
    this.start(build);
    return value;
  }

  defer(build: Build, step: Step): void {
    if (this.closed && this.builds.size === 0) return deferLate(build.attempt, step);
    build.cleanUps++;
    this.#deferred.push([build, step]);
  }

  /** Waits for what is still being built, then tears everything down. Failures go to the builds' attempts. */
  protected *tearDown(): Coroutine<void> {
    for (;;) {
      for (const build of this.#unfinished) {
        this.#unfinished.delete(build);
        if (build.outcome) continue;
        const ended = (): Promise<unknown> => build.ended();
        yield build.hasOwnLimit ? ended() : Promise.resolve(callStep(build.attempt, build.step, ended));
      }
      if (this.#deferred.length === 0) break;
      const [build, step] = this.#takeCleanUp();
      const done = runDeferred(build.attempt, step);
      if (done instanceof Promise) yield done;
    }
    this.closed = true;
    this.builds.clear();
  }

  /** The newest clean-up whose value no dependant still needs. If values need each other, it is the newest of all. */
  #takeCleanUp(): [Build, Step] {
    const index = this.#deferred.findLastIndex(([build]) => !isNeeded(build));
    const [build, step] = this.#deferred.splice(index, 1)[0] as [Build, Step];
    build.cleanUps--;
    markClosed(build);
    return [build, step];
  }
}

function isNeeded(build: Build): boolean {
  // A value that has closed had no open dependant then, and can have gained none since.
  const found = new Set([build]);
  for (const each of found) {
    if (each !== build && each.cleanUps > 0) return true;
    if (!each.isClosed) for (const dependant of each.dependants) found.add(dependant);
  }
  return false;
}

function markClosed(build: Build): void {
  const found = new Set([build]);
  for (const each of found) {
    if (!each.isClosed) for (const dependant of each.dependants) found.add(dependant);
    each.isClosed = true;
  }
}

/** Rejects an ask that is a mistake, in a way that neither `catch` nor `test.failing` makes green. */
export function refuse(execution: WaitingStep | undefined, realm: Realm, message: string): Promise<never> {
  return rejectWith(new realm.Error(message), execution, realm);
}

function rejectWith(error: Error, execution: WaitingStep | undefined, realm: Realm): Promise<never> {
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

function closedAlready(step: Step): string {
  return (
    `A tear-down asked for ${subjectOf(step)}, which has closed already. ` +
    "Ask for it before the tear-down, in the factory that needs it, and it stays open for as long as that fixture does."
  );
}

type InfoFor = (build: Build) => unknown;

/** The named fixtures of one test, retry or case. */
export class TestScope extends Scope {
  constructor(
    private readonly attempt: Attempt,
    private readonly infoFor: InfoFor,
  ) {
    super("test");
    this.closed = attempt.ended;
  }

  close(): Coroutine<void> {
    return this.tearDown();
  }

  protected attemptFor(): Attempt {
    return this.attempt;
  }

  protected start(build: Build): void {
    build.start(this.infoFor(build));
  }
}

/** The value of a named fixture, asked for with the `t` of `attempt`, or of `asker` within it. */
export function askNamed(
  definition: Definition,
  attempt: Attempt,
  asker: Build | undefined,
  testScope: () => TestScope,
): Promise<unknown> {
  const { realm, askWider } = attempt.dependencies;
  // Code that an earlier test started, such as a server's handler, can ask with this test's t.
  const { current } = StepExecution;
  const execution =
    current && (current.attempt === attempt || !current.finished || current.expiry)
      ? current
      : attempt.execution;
  if (asker && SCOPES.indexOf(definition.scope) < SCOPES.indexOf(asker.owner.kind)) {
    return refuse(execution, realm, tooNarrow(definition, asker));
  }
  if (definition.scope !== "test") return askWider(definition, execution, asker);
  const override = findOverride(definition, attempt, asker);
  let step = override ?? definition.step;
  if (definition.variants && !override) {
    if (attempt.ended || execution?.expiry) return refuse(execution, realm, usedTooLate(step, "test"));
    const variant = attempt.dependencies.chooseVariant?.(definition, attempt.plan);
    if (typeof variant === "object") return rejectWith(variant, execution, realm);
    const chosen = variant === undefined ? undefined : definition.variants.get(variant);
    if (!chosen)
      return refuse(execution, realm, variant === undefined ? tooMany(definition) : namedTwice(definition));
    step = chosen;
  }
  if (step.variant !== undefined) (attempt.variants ??= new Map()).set(definition.name, step.variant);
  return testScope().ask({ step, execution, owner: asker }, realm);
}

/** The innermost override or, for an override that asks, the next one outward. */
function findOverride(definition: Definition, { plan }: Attempt, asker: Build | undefined): Step | undefined {
  let found: Step | undefined;
  for (const { overrides } of plan.levels) {
    const override = overrides?.get(definition);
    if (override && override === asker?.step) break;
    found = override ?? found;
  }
  return found;
}

function tooMany({ name }: Definition): string {
  return (
    `With the variants of "${name}", this test would run in more than ${MOST_COMBINATIONS} combinations. ` +
    'Fix the variant of a fixture that does not matter to it, as in override(fixture, "variant").'
  );
}

function namedTwice({ name }: Definition): string {
  return `This test asks for two fixtures with variants that are both named "${name}". Rename one of them.`;
}

function tooNarrow({ name, scope, variants }: Definition, { step, owner }: Build): string {
  const wide = owner.kind === "context" ? "file" : owner.kind;
  const remedy = variants
    ? "A fixture with variants cannot last longer, so ask for it from a test, or from a fixture of the test scope."
    : `Give "${name}" { scope: "${wide}" }, or ask for it from a fixture of the ${scope} scope.`;
  return `The fixture "${name}" lasts for one ${scope}, so ${subjectOf(step)}, which lasts for a ${owner.kind}, cannot ask for it. ${remedy}`;
}
