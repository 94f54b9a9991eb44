// This is all that a test file loads. The rest runs outside Jest's sandbox, loaded once for each worker
// and beyond the reach of automock, resetModules and fake timers.
import type { RootContext } from "./core/types/builders";
import type { Declaration, Frame, Host, RootCall, SandboxModules } from "./core/types/host";
import type { Combine, DefineFixture, ForAllTests, ForEachTest } from "./core/types/named";
import type { Mode } from "./core/types/test-node";

export type { TestInfo } from "./core/types/test-info";
export type { TestNode } from "./core/types/test-node";
export type { ContextBuilder, TestBuilder } from "./core/types/builders";
export type { LastingFixture, NamedFixture, VariantFixture } from "./core/types/named";

// Few people write these. Under `declaration: true`, the compiler has to name them for a value that a project exports.
export type { PollOptions, Resource } from "./core/types/test-info";
export type { NeverUndefined } from "./core/types/test-info";
export type { Mode } from "./core/types/test-node";
export type { Approve, ApproveOptions, Sample } from "./core/types/approvals";
export type {
  ContextEach,
  DerivedContext,
  NamedRoot,
  NestedContext,
  ReplacingContext,
  RootContext,
  RootEach,
  RowContext,
  RowRoot,
} from "./core/types/builders";
export type {
  Awaitable,
  Body,
  Columns,
  Factory,
  KeyOfAny,
  Name,
  NoUnknownFields,
  Replacement,
  TestOptions,
  Timeout,
} from "./core/types/callbacks";
export type {
  Arbitrary,
  CaseOptions,
  GivenStep,
  GivenSteps,
  Property,
  PropertyOptions,
  RowScenario,
  Rules,
  Scenario,
  ScenarioEach,
  Skippable,
  Stateful,
  StatefulOptions,
  Steps,
  Theory,
} from "./core/types/cases";
export type {
  Combine,
  DefineFixture,
  DefineVariants,
  Fields,
  FixtureOptions,
  ForAllTests,
  ForEachTest,
  Override,
  ValuesOf,
} from "./core/types/named";
export type { ReplacingTest, RowTest, Test, TestEach } from "./core/types/tests";

type Verb = (...args: unknown[]) => unknown;

const modules: SandboxModules = { cache: require.cache, importFastCheck: () => import("fast-check") };
const names: Set<string> = new Set();
let cachedHost: Host | undefined;

function errorFrom(caller: (...args: never[]) => unknown, message?: string): Error {
  const error = new Error(message);
  Error.captureStackTrace(error, caller);
  return error;
}

function hostIfAny(): Host | undefined {
  return (cachedHost ??= (globalThis as Record<symbol, Host | undefined>)[Symbol.for("minutest-jest.host")]);
}

function host(caller: (...args: never[]) => unknown, hint = ""): Host {
  const found = hostIfAny();
  if (found) return found;
  throw errorFrom(
    caller,
    'minutest-jest is not set up for this file. Run npx minutest-jest init, or add preset: "minutest-jest" to your Jest config or, ' +
      `to keep another preset, testRunner: "minutest-jest/runner".${hint}`,
  );
}

function rootNamed(name: RootCall["name"]): RootContext {
  const rootVerb = (mode: Mode, table?: readonly unknown[]): Verb =>
    function verb(...args: unknown[]): void {
      host(verb).rootContext({ name, verb, mode, args, table, modules });
    };
  const withEach = (mode: Mode): object =>
    Object.assign(rootVerb(mode), { each: (...table: unknown[]): Verb => rootVerb(mode, table) });
  return Object.assign(withEach("run"), { skip: withEach("skip"), only: withEach("only") }) as RootContext;
}

/**
 * Declares a context whose tests each get a fresh fixture. It is another spelling of `describe`, for a file that also needs Jest's.
 * @example
 * rootContext("a stack", () => ["apple"], ({ it }) => {
 *   it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
 * });
 */
export const rootContext: RootContext = rootNamed("rootContext");

/**
 * Declares a context: a group of tests that each get a fresh fixture, which is the value that they work on.
 * The function before the block makes that fixture. Without it, state the type and call the builder's `fixture`.
 * @example
 * describe("a stack", () => ["apple"], ({ it }) => {
 *   it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
 *   it("is new for each test", (stack) => expect(stack).toEqual(["apple"]));
 * });
 */
export const describe: RootContext = rootNamed("describe");

/**
 * Unless `condition` holds, skips the test, or drops the running case of a theory or property. It narrows types as an assertion does.
 * @example
 * describe("division", ({ theory }) => {
 *   theory("gives 1 for equal numbers", { n: [-1, 0, 2] }, (_, { n }) => {
 *     assume(n !== 0);
 *     expect(n / n).toBe(1);
 *   });
 * });
 */
export function assume(condition: unknown, reason?: string): asserts condition {
  if (!condition) throw host(assume).falseAssumption(reason);
}

function framesAbove(caller: Verb): Frame[] {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- only put back
  const { prepareStackTrace, stackTraceLimit } = Error;
  Object.assign(Error, { prepareStackTrace: (_: Error, frames: Frame[]) => frames, stackTraceLimit: 50 });
  try {
    return errorFrom(caller).stack as unknown as Frame[];
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/**
 * Declares a named fixture: one that any file can use, and that is built when a test first asks for it.
 * The option `scope` says whether it is built for each test, which is the default, or once for a file, a worker or the run.
 * @example
 * const prices = defineFixture("prices", () => new Map([["tea", 3]]), { scope: "file" });
 * const bill = defineFixture("bill", async (t) => [(await prices(t)).get("tea")]);
 *
 * describe("a bill", bill, ({ it }) => {
 *   it("has the tea", (items) => expect(items).toEqual([3]));
 * });
 */
export const defineFixture = Object.assign(definer(false), {
  each: definer(true),
}) as unknown as DefineFixture;

function definer(hasVariants: boolean): Verb {
  return function define(...args: unknown[]): Verb {
    const declaration: Declaration = {
      args,
      hasVariants,
      names,
      site: errorFrom(define),
      frames: framesAbove(define),
    };
    hostIfAny()?.define(declaration);
    if (hasVariants)
      ((globalThis as Record<symbol, Declaration[] | undefined>)[
        Symbol.for("minutest-jest.with-variants")
      ] ??= []).push(declaration);
    function fixture(t: unknown): unknown {
      const ask = (t as Record<symbol, Verb | undefined> | undefined)?.[Symbol.for("minutest-jest.ask")];
      if (typeof ask === "function") return ask.call(t, declaration);
      const name = String(args[0]);
      throw errorFrom(
        fixture,
        `The fixture "${name}" was called without t. Pass it the t of the step that asks: await ${name}(t).`,
      );
    }
    return Object.assign(fixture, { [Symbol.for("minutest-jest.declaration")]: declaration });
  };
}

function provider(name: "forEachTest" | "forAllTests"): (...args: unknown[]) => () => unknown {
  return function provide(...args): () => unknown {
    return host(provide, ` In a set-up file, ${name}() works only from setupFilesAfterEnv.`)[name](
      provide,
      args,
    );
  };
}

/**
 * Builds a named fixture for each test of the block, Jest's own tests too. It returns a function that gives the running test's value.
 * @example
 * const basket = forEachTest(defineFixture("basket", (): string[] => []));
 *
 * test("takes an item", () => expect(basket().push("tea")).toBe(1));
 */
export const forEachTest = provider("forEachTest") as ForEachTest;

/**
 * Builds a named fixture of the file's scope or wider before the block's first `beforeAll`.
 * It returns a function that gives the value to those hooks, and to the block's tests.
 * @example
 * const prices = forAllTests(defineFixture("prices", () => new Map<string, number>(), { scope: "file" }));
 *
 * beforeAll(() => void prices().set("tea", 3));
 * test("knows the price of tea", () => expect(prices().get("tea")).toBe(3));
 */
export const forAllTests = provider("forAllTests") as ForAllTests;

/**
 * Makes one fixture of several. `combine({ user, cart })` builds them in that order, and gives `{ user, cart }`.
 * @example
 * const user = defineFixture("user", () => "guest");
 * const cart = defineFixture("cart", (): string[] => []);
 *
 * describe("a visit", combine({ user, cart }), ({ it }) => {
 *   it("starts with nothing", ({ user, cart }) => expect([user, cart]).toEqual(["guest", []]));
 * });
 */
export const combine = function combineParts(parts: unknown): Verb {
  const isRecord = typeof parts === "object" && parts !== null && !Array.isArray(parts);
  const entries = isRecord ? Object.entries(parts) : [];
  const invalid = entries.find(([, part]) => typeof part !== "function");
  if (!isRecord || invalid) {
    const mistake = invalid ? `no function for "${invalid[0]}"` : "no object of factories";
    throw errorFrom(
      combineParts,
      `combine() got ${mistake}. Pass named fixtures or factories without calling them, as in combine({ db, user }).`,
    );
  }
  return (t: unknown): Promise<unknown> => {
    const values: [string, unknown][] = [];
    // Chained, because `await` would leave zone.js's zone.
    let built: Promise<unknown> = Promise.resolve();
    for (const [key, part] of entries as [string, Verb][]) {
      built = built.then(() => part(t)).then((value) => values.push([key, value]));
    }
    return built.then(() => Object.fromEntries(values));
  };
} as Combine;
