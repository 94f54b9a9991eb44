// This text is what the compiler shows.
type MayBeUndefined =
  "This check may give undefined, which would pass. Compare it, as in `… === true`, or use expect()";

type Verdicts<R> = Extract<Awaited<R>, boolean | null | undefined>;

type IsAmbiguous<V> = [Extract<V, undefined>] extends [never]
  ? false
  : [Exclude<V, undefined>] extends [never]
    ? false
    : true;

/**
 * Refuses a check whose result `R` is a verdict at times and `undefined` at others, as that of `xs[0]?.startsWith(s)` is.
 *
 * The first test lets `any` and a contract's type parameter through, since `object` fits a `Partial` of those alone.
 * `Empty` is always `object`. It is a type parameter of the verb so that the test waits for the call.
 * The second test lets a project without `strictNullChecks` through.
 */
export type NeverUndefined<R, Empty> = { it: Empty } extends { it: Partial<Verdicts<R>> }
  ? unknown
  : undefined extends boolean
    ? unknown
    : IsAmbiguous<Verdicts<R>> extends true
      ? MayBeUndefined
      : unknown;
