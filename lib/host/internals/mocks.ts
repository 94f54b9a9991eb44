/** A `jest.fn()`'s name and calls. The getter and the method are Jest's own. */
export function mockStateOf(fn: object): { name: string; calls: readonly unknown[][] } | undefined {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- called on fn below
  const { get } = Object.getOwnPropertyDescriptor(fn, "mock") ?? {};
  const getMockName: unknown = Object.getOwnPropertyDescriptor(fn, "getMockName")?.value;
  const isJests = (member: unknown): member is () => unknown =>
    typeof member === "function" &&
    /this\._ensureMock(State|Config)\(/.test(Function.prototype.toString.call(member));
  if (!isJests(get) || !isJests(getMockName)) return undefined;
  return { name: String(getMockName()), calls: (get.call(fn) as { calls: unknown[][] }).calls };
}

/** Whether Jest's fake timers, modern or legacy, are on in that sandbox. */
export function hasFakeTimers({ setTimeout }: { readonly setTimeout?: unknown }): boolean {
  return typeof setTimeout === "function" && ("clock" in setTimeout || "_isMockFunction" in setTimeout);
}
