// This is all that a test file loads. The rest runs outside Jest's sandbox, loaded once for each worker
// and beyond the reach of automock, resetModules and fake timers.
import type { Mode } from "./model/test-node";
import type { RootContext } from "./types/builders";
import type { Declaration, Frame, Host, SandboxModules } from "./types/host";
import type { Combine, DefineFixture, ForAllTests, ForEachTest } from "./types/named";

export type { TestInfo } from "./model/test-info";
export type { TestNode } from "./model/test-node";
export type { ContextBuilder, TestBuilder } from "./types/builders";
export type { NamedFixture } from "./types/named";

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

function host(caller: (...args: never[]) => unknown, hint: string = ""): Host {
  const found = hostIfAny();
  if (found) return found;
  throw errorFrom(
    caller,
    'minutest-jest is not set up for this file. Run npx minutest-jest init, or add preset: "minutest-jest" to your Jest config or, ' +
      `to keep another preset, testRunner: "minutest-jest/runner".${hint}`,
  );
}

function rootVerb(mode: Mode, table?: readonly unknown[]): Verb {
  return function verb(...args: unknown[]): void {
    host(verb).rootContext({ verb, mode, args, table, modules });
  };
}

function withEach(mode: Mode): object {
  return Object.assign(rootVerb(mode), { each: (...table: unknown[]): Verb => rootVerb(mode, table) });
}

/** Declares a tree of contexts whose tests each get a fresh fixture. */
export const rootContext = Object.assign(withEach("run"), {
  skip: withEach("skip"),
  only: withEach("only"),
}) as RootContext;

/** `rootContext`, under the name that gives it a run button in editors. */
export const describe: RootContext = rootContext;

/** Unless `condition` holds, skips the test, or drops the case of a theory or property. */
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

/** Declares a fixture that is built when first asked for, once for each test, file, worker or run. */
export const defineFixture = function define(...args: unknown[]): Verb {
  const declaration: Declaration = { args, names, site: errorFrom(define), frames: framesAbove(define) };
  hostIfAny()?.define(declaration);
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
} as unknown as DefineFixture;

function providing(name: "forEachTest" | "forAllTests"): (...args: unknown[]) => () => unknown {
  return function provide(...args): () => unknown {
    return host(provide, ` In a set-up file, ${name}() works only from setupFilesAfterEnv.`)[name](
      provide,
      args,
    );
  };
}

/** Builds a named fixture for each test of the block, Jest's own tests too. The result gives the running test's value. */
export const forEachTest = providing("forEachTest") as ForEachTest;

/**
 * As `forEachTest`, for a fixture of the file's scope or wider. It is built before the block's first `beforeAll`, which can read it.
 * @example const db = forAllTests(database); beforeAll(() => migrate(db()));
 */
export const forAllTests = providing("forAllTests") as ForAllTests;

/** One factory from several: `combine({ db, user })` builds `{ db, user }`, in key order. */
export const combine = function combineParts(parts: unknown): Verb {
  const isRecord = typeof parts === "object" && parts !== null && !Array.isArray(parts);
  const entries = isRecord ? Object.entries(parts) : [];
  const misfit = entries.find(([, part]) => typeof part !== "function");
  if (!isRecord || misfit) {
    const mistake = misfit ? `no function for "${misfit[0]}"` : "no object of factories";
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
