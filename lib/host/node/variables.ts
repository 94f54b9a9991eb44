import { createHook, executionAsyncResource } from "node:async_hooks";

type Values = Record<string, string | undefined>;

/** Without a value, it has been deleted. */
interface Variable {
  readonly name: string;
  readonly value: string | undefined;
}

const real: Values = process.env;
const inherited: Values = { ...real };
const owners: WeakMap<object, Variables> = new WeakMap();
let active: Variables | undefined;

function replaceAll(values: Values): void {
  for (const name of Object.keys(real)) if (values[name] === undefined) delete real[name];
  for (const [name, value] of Object.entries(values)) if (value !== undefined) real[name] = value;
}

// Projects share the process, so its variables are those of the project whose code is running.
createHook({
  init: (_id, _type, _trigger, resource) => {
    if (active) owners.set(resource, active);
  },
  before: () => owners.get(executionAsyncResource())?.activate(),
}).enable();
Object.defineProperty(process, "env", {
  get: () => active?.env ?? real,
  enumerable: true,
  configurable: true,
});

/** One project's environment variables. They are the process's own, so that every kind of child gets them. */
export class Variables {
  #holder: { env: Values } = { env: real };
  #whileInactive: Values = inherited;
  readonly #writers: Map<string, Set<unknown>> = new Map();
  readonly #leftChanged: Set<string> = new Set();

  /** `writer` says whose code is running. */
  constructor(private readonly writer: () => unknown) {}

  activate(): void {
    if (active === this) return;
    if (active) active.#whileInactive = { ...real };
    replaceAll(this.#whileInactive);
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- there is one at a time
    active = this;
  }

  /** `action`, and all that it starts, sees these variables. */
  run<T>(action: () => T): T {
    const outer = active;
    this.activate();
    try {
      return action();
    } finally {
      outer?.activate();
    }
  }

  /** Takes the place of the copy that Jest gives a sandbox. */
  lendTo(sandboxProcess: { env: Values }): void {
    const write = (name: string | symbol, change: () => boolean): boolean => {
      const writers = this.#writers.get(String(name)) ?? new Set();
      this.#writers.set(String(name), writers.add(this.writer()));
      return change();
    };
    sandboxProcess.env = new Proxy(real, {
      set: (_, name, value): boolean => write(name, () => Reflect.set(real, name, value)),
      deleteProperty: (_, name): boolean => write(name, () => Reflect.deleteProperty(real, name)),
    });
    this.#holder = sandboxProcess;
  }

  /** What the project's code has as `process.env`, even if it has put another object there. */
  get env(): Values {
    return this.#holder.env;
  }

  /** Call it as `writer` starts. The result tells, as it ends, what it has left changed. */
  watch(writer: unknown): () => Variable[] {
    const before = this.run(() => ({ ...this.env }));
    return () => {
      const after = this.run(() => ({ ...this.env }));
      const isOwn = (name: string): boolean => {
        const writers = this.#writers.get(name);
        const differs = before[name] !== after[name];
        // It may have set what another build had set already. Or it changed it unseen, as loadEnvFile() does.
        return writers?.has(writer) ? differs || this.#leftChanged.has(name) : differs && !writers;
      };
      const names = [...new Set([before, after].flatMap(Object.keys).concat([...this.#leftChanged]))].filter(
        isOwn,
      );
      for (const name of names) this.#leftChanged.add(name);
      return names.map((name) => ({ name, value: after[name] }));
    };
  }

  adopt(changes: readonly Variable[]): void {
    this.run(() => {
      for (const { name, value } of changes) {
        if (value === undefined) delete this.env[name];
        else this.env[name] = value;
      }
    });
  }
}
