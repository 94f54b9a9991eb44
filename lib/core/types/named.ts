import type { Body, Factory, Timeout } from "./callbacks";
import type { TestInfo } from "./test-info";

declare const named: unique symbol;
declare const variants: unique symbol;
declare const lasting: unique symbol;

/** A factory that remembers its result. Call it with `t`, or pass it wherever a factory goes. */
export interface NamedFixture<out V> {
  (t: TestInfo): Promise<V>;
  readonly [named]: true;
}

/** A named fixture whose scope is wider than a test, so that it cannot be overridden. */
export interface LastingFixture<out V> extends NamedFixture<V> {
  readonly [lasting]: true;
}

/** A named fixture with several variants. Each test that needs it runs once for each of them. */
export interface VariantFixture<out V, out Name extends string = string> extends NamedFixture<V> {
  readonly [variants]: Name;
}

type Primitive = string | number | bigint | boolean | null | undefined | void;

/** `V`, with `never` wherever it holds something that cannot be sent to another process. */
type Data<V> = unknown extends V
  ? V
  : V extends Primitive | Date | RegExp | ArrayBuffer | ArrayBufferView
    ? V
    : V extends symbol | ((...args: never[]) => unknown)
      ? never
      : V extends ReadonlyMap<infer Key, infer Item>
        ? ReadonlyMap<Data<Key>, Data<Item>>
        : V extends ReadonlySet<infer Item>
          ? ReadonlySet<Data<Item>>
          : V extends readonly (infer Item)[]
            ? readonly Data<Item>[]
            : { [Key in keyof V]: Data<V[Key]> };

// These two texts are what the compiler shows.
type OnlyData =
  "A worker or run fixture must be plain data, such as a URL: open the live object in a file fixture";
type OnlyOfATest =
  "Only a fixture of the test scope can be overridden: define one that asks for this, and override that";

export interface FixtureOptions<Scope> {
  /**
   * How long the value lasts: `"test"`, which is the default, `"file"`, `"worker"` or `"run"`.
   * The last two are built in another process, so their value must be plain data.
   */
  readonly scope: Scope;
  /** The time limit in milliseconds, for the set-up and for each step of the tear-down. The default is the test's, or 60 s in a wider scope. */
  readonly timeout?: number | undefined;
}

export interface DefineFixture {
  <V>(name: string, build: Factory<V>, options?: number | Partial<FixtureOptions<"test">>): NamedFixture<V>;
  <V>(name: string, build: Factory<V>, options: FixtureOptions<"test" | "file">): LastingFixture<V>;
  <V>(
    name: string,
    build: Factory<V>,
    options: FixtureOptions<"test" | "file" | ([V] extends [Data<V>] ? "worker" | "run" : OnlyData)>,
  ): LastingFixture<V>;
  /**
   * Declares a named fixture with variants, such as a fake and the real thing. Each test that asks for it, directly or
   * through other fixtures, runs once for each variant. Without a stated type, its value is that of any of them.
   * @example
   * const items = defineFixture.each("items", { array: () => ["tea"], set: () => new Set(["tea"]) });
   *
   * describe("a collection", items, ({ it }) => {
   *   it("can be listed", (all) => expect([...all]).toEqual(["tea"]));
   * });
   */
  readonly each: DefineVariants;
}

export interface DefineVariants {
  <V, Given extends Variants<unknown> = Variants<V>>(
    name: string,
    factories: Given,
    timeout?: Timeout,
  ): VariantFixture<Awaited<ReturnType<Given[keyof Given]>>, `${keyof Given & (string | number)}`>;
}

type Variants<V> = Readonly<Record<string, Factory<V>>>;

export type Combine = <Parts extends Record<keyof Parts, Factory<unknown>>>(
  parts: Parts,
) => (t: TestInfo) => Promise<{ -readonly [Key in keyof Parts]: Awaited<ReturnType<Parts[Key]>> }>;

type Overridable<V> = NamedFixture<V> & { readonly [lasting]?: OnlyOfATest };

// `Build` is a type parameter so that V is inferred from the fixture alone. Otherwise a factory that returns "admin"
// would widen V to string, and so accept any text.
export interface Override {
  // This form is for async factories. TypeScript keeps the literal type of what one returns only if nothing but a
  // promise is expected. It also types a callback just once, so `& V` keeps a plain factory's literal for the next form.
  <V, Build extends (t: TestInfo) => PromiseLike<V> | (PromiseLike<V> & V)>(
    fixture: Overridable<V>,
    build: Build,
    timeout?: Timeout,
  ): void;
  <Name extends string, Chosen extends Name>(fixture: VariantFixture<unknown, Name>, variant: Chosen): void;
  <V, Build extends Factory<V>>(fixture: Overridable<V>, build: Build, timeout?: Timeout): void;
}

export type ForEachTest = <V>(fixture: NamedFixture<V>) => () => V;

// A fixture that was annotated as NamedFixture<V> has lost the mark of its scope, so the scope is checked at run time.
export type ForAllTests = ForEachTest;

/** What adds fields to a fixture `F`: for each, a function of that fixture and `t`, or a named fixture. */
export type Fields<F> = Readonly<Record<string, Body<F> | { readonly [named]: true }>>;

export type ValuesOf<Given> = {
  -readonly [Key in keyof Given]: Given[Key] extends (...args: never[]) => infer V ? Awaited<V> : never;
};
