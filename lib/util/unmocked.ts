type Members = Record<string, unknown>;

// A test's spies on these reach the real modules, which Node's loader and our own code call too.
const NAMES: readonly string[] = [
  "fs",
  "path",
  "os",
  "url",
  "util",
  "crypto",
  "timers",
  "child_process",
  "net",
  "v8",
];

// Read as the runner loads, before any test. Some members are getters that warn or load more code.
const ORIGINALS: readonly [Members, [string, unknown][]][] = NAMES.map((name) => {
  const members = require(`node:${name}`) as Members;
  const functions = Object.entries(Object.getOwnPropertyDescriptors(members))
    .filter(([, { value, writable }]) => writable && typeof value === "function")
    .map(([key, { value }]): [string, unknown] => [key, value]);
  return [members, functions];
});

/** Runs `action` with Node's own functions back in place. Whatever loads or reads after a test has begun needs it. */
export function unmocked<T>(action: () => T): T {
  const replaced: [Members, string, PropertyDescriptor | undefined][] = [];
  for (const [members, functions] of ORIGINALS) {
    for (const [key, value] of functions) {
      if (members[key] === value) continue;
      replaced.push([members, key, Object.getOwnPropertyDescriptor(members, key)]);
      Reflect.defineProperty(members, key, { value, writable: true, configurable: true });
    }
  }
  try {
    return action();
  } finally {
    for (const [members, key, descriptor] of replaced) {
      if (descriptor) Reflect.defineProperty(members, key, descriptor);
      else delete members[key];
    }
  }
}

/** Returns a function that calls `load` once, at its first use. Most test files never need most of this package. */
export function lazy<Module>(load: () => Module): () => Module {
  let loaded: Module | undefined;
  return () => (loaded ??= unmocked(load));
}
