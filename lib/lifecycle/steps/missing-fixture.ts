const standIns: WeakSet<object> = new WeakSet();

export function isMissingFixture(value: unknown): boolean {
  return standIns.has(value as object);
}

/** Stands in for a fixture that no context made, and calls `complain` at any use. */
export function missingFixture(complain: (use: string, remedy: string) => never): unknown {
  const remedy = "Declare one with fixture(() => …) in this context or one above it.";
  const inspected = (): never => complain("read the fixture", remedy);
  const standIn = new Proxy(() => undefined, {
    get: (_target, key): undefined => {
      // Passing it on, even through a promise, is not a use.
      if (key === "then") return undefined;
      return typeof key === "string" ? complain(`read "${key}" from the fixture`, remedy) : inspected();
    },
    set: (_target, key): never => complain(`set "${String(key)}" on the fixture`, remedy),
    apply: (): never =>
      complain("called the fixture", `If you meant done(), it is not supported: return a promise. ${remedy}`),
    has: inspected,
    ownKeys: inspected,
    defineProperty: inspected,
    deleteProperty: inspected,
  });
  standIns.add(standIn);
  return standIn;
}
