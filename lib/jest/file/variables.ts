import type { ChangedVariable } from "../../core/lifecycle/remote";

type Env = Record<string, string | undefined>;

interface Sandbox {
  readonly process: { readonly env: Env };
}

/** By sandbox, the variables that its code has looked for and not found. */
const misses: WeakMap<Sandbox, Set<PropertyKey>> = new WeakMap();

/** Call it before the sandbox runs any code. A prototype sees only the look-ups that miss, so the others cost nothing. */
export function watchVariables(sandbox: Sandbox): void {
  if (misses.has(sandbox)) return;
  const missed = new Set<PropertyKey>();
  misses.set(sandbox, missed);
  const { env } = sandbox.process;
  const inherited = Object.getPrototypeOf(env) as object | null;
  const watcher = new Proxy(inherited ?? {}, {
    get: (target, name, receiver): unknown => missed.add(name) && Reflect.get(target, name, receiver),
    has: (target, name): boolean => missed.add(name) && name in target,
  });
  Reflect.setPrototypeOf(env, watcher);
}

/** Gives one test file the variables that worker and run fixtures have left changed. */
export class FixtureVariables {
  /** The fixtures whose changes the file has, or has had replaced by those of a fixture that asked for them. */
  readonly #applied: Set<string> = new Set();

  constructor(private readonly sandbox: Sandbox) {}

  /** Returns why that is too late, if it is. The file's code would go on with the value that it has read. */
  apply(variables: readonly ChangedVariable[], fixtures: readonly string[]): string | undefined {
    const { env } = this.sandbox.process;
    const valueOf = (name: string): string | undefined =>
      Object.hasOwn(env, name) ? env[name]?.toString() : undefined;
    const changes = variables.filter(
      ({ name, value, id }) => !this.#applied.has(id) && valueOf(name) !== value,
    );
    for (const { name, fixture } of changes) {
      const change = `The fixture "${fixture}" changed process.env.${name}, but this file`;
      const remedy = "Return the value from the fixture, and hand it to the code under test";
      if (valueOf(name) !== undefined)
        return `${change} has another value for it, and its code may go on using that. ${remedy}, or unset the variable for the tests.`;
      if (misses.get(this.sandbox)?.has(name))
        return `${change} had looked it up already and found none. ${remedy}, or load that code after asking for the fixture.`;
    }
    for (const { name, value } of changes) env[name] = value;
    for (const id of fixtures) this.#applied.add(id);
    return undefined;
  }
}
