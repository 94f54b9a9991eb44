import type { TestInfo } from "../model/test-info";

export type Awaitable<T> = T | PromiseLike<T>;

/** As in Jest, a function or a class stands for its name. */
export type Name =
  string | number | ((...args: never[]) => unknown) | (abstract new (...args: never[]) => unknown);

/** Each step's time limit, in milliseconds. */
export type Timeout = number | { readonly timeout?: number | undefined };

export type Body<F, Result = unknown> = (this: F, fixture: F, t: TestInfo) => Result;

export type Factory<F> = (t: TestInfo) => Awaitable<F>;

type KeyOfAny<F> = F extends unknown ? keyof F : never;

/**
 * TypeScript lets `{ ...parent, misspelt: 1 }` pass for the parent's type. This does not.
 * Class instances and interfaces may still have more than `F` does.
 */
export type NoUnknownFields<R, F> = { key: keyof R } extends { key: keyof F | KeyOfAny<F> }
  ? unknown
  : unknown extends F
    ? unknown
    : [R] extends [Record<string, unknown>]
      ? { notAFieldOfTheFixture: Exclude<keyof R, KeyOfAny<F>> }
      : unknown;

/** A callback whose result becomes the fixture. */
export type Replacement<F, R> = Body<F, Awaitable<R>> & NoUnknownFields<R, F>;
