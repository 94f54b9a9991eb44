import type { Mode } from "./test-node";

/** Where `index.ts`, which imports nothing, finds the host. */
export const HOST: unique symbol = Symbol.for("minutest-jest.host");

/** Where `index.ts` lists the fixtures with variants that a sandbox has declared. */
export const WITH_VARIANTS: unique symbol = Symbol.for("minutest-jest.with-variants");

type Verb = (...args: never[]) => unknown;

/** What is used of V8's call sites. */
export interface Frame {
  getFileName(): string | null | undefined;
  getFunctionName(): string | null;
  getEnclosingLineNumber(): number | null;
  getEnclosingColumnNumber(): number | null;
  isAsync(): boolean;
}

/** A call of `defineFixture`, as it was made. A set-up file can make one before there is a host to check it. */
export interface Declaration {
  readonly args: readonly unknown[];
  /** It is a call of `defineFixture.each`. */
  readonly hasVariants: boolean;
  readonly site: Error;
  readonly frames: readonly Frame[];
  /**
   * The worker and run fixtures that have been defined so far, to catch two of one name. The set lives in the sandbox, so
   * `jest.resetModules()` empties it, and a module that is loaded again may define its fixtures again.
   */
  readonly names: Set<string>;
}

export interface RootCall {
  readonly name: "describe" | "rootContext";
  readonly verb: Verb;
  readonly mode: Mode;
  readonly args: readonly unknown[];
  /** The arguments of `.each`. */
  readonly table?: readonly unknown[] | undefined;
  /** The sandbox's own `require.cache` and `import()`, where a property finds the test's copy of fast-check. */
  readonly modules: SandboxModules;
}

export interface SandboxModules {
  readonly cache: Readonly<Record<string, { readonly exports?: unknown } | undefined>>;
  importFastCheck(): Promise<unknown>;
}

/** What the event handler, outside Jest's sandbox, offers to `index.ts` inside it. */
export interface Host {
  rootContext(call: RootCall): void;
  falseAssumption(reason: string | undefined): Error;
  define(declaration: Declaration): void;
  forEachTest(verb: Verb, args: readonly unknown[]): () => unknown;
  forAllTests(verb: Verb, args: readonly unknown[]): () => unknown;
}
