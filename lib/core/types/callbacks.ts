import type { TestInfo } from "./test-info";

// With `Promise` named, the compiler compares the values of two promises, and not their `then` methods.
export type Awaitable<T> = T | Promise<T> | PromiseLike<T>;

/** As in Jest, a function or a class stands for its name. */
export type Name =
  string | number | ((...args: never[]) => unknown) | (abstract new (...args: never[]) => unknown);

/** Each step's time limit, in milliseconds. */
export type Timeout =
  | number
  | {
      /** The time limit in milliseconds. The default is that of the test. */
      readonly timeout?: number | undefined;
    };

/** A test's time limit, and how many more times to try it while it fails. */
export type TestOptions =
  | number
  | {
      /** Each step's time limit in milliseconds. The default is Jest's. */
      readonly timeout?: number | undefined;
      /** How many more times to try the test while it fails, in place of the file's `jest.retryTimes`. */
      readonly retries?: number | undefined;
    };

export type Body<F, Result = unknown> = (this: F, fixture: F, t: TestInfo) => Result;

export type Factory<F> = (t: TestInfo) => Awaitable<F>;

export type KeyOfAny<F> = F extends unknown ? keyof F : never;

/**
 * TypeScript lets `{ ...parent, misspelt: 1 }` pass for the parent's type. This does not.
 * Class instances and interfaces may still have more than `F` does.
 */
export type NoUnknownFields<R, F> = { key: keyof R } extends { key: keyof F | KeyOfAny<F> }
  ? unknown
  : unknown extends F
    ? unknown
    : unknown extends R
      ? unknown
      : [R] extends [Record<string, unknown>]
        ? { notAFieldOfTheFixture: Exclude<keyof R, KeyOfAny<F>> }
        : unknown;

/** A callback whose result becomes the fixture. */
export type Replacement<F, R> = Body<F, Awaitable<R>> & NoUnknownFields<R, F>;

/** A table's rows as one tuple. A function with fewer parameters than a row does not fit a union of tuples. */
export type Columns<Row extends readonly unknown[], Done extends unknown[] = []> =
  `${Done["length"]}` extends KeyOfAny<Row> ? Columns<Row, [...Done, Row[Done["length"]]]> : Done;
