// A generated application: modules in layers of ten, each with generic types, a class and a test file.

const PREAMBLE = `export type Result<T, E = string> = { ok: true; value: T } | { ok: false; error: E };
export type Patch<T> = { [K in keyof T]?: T[K] extends object ? Patch<T[K]> : T[K] };
export interface Entity { readonly id: number; tags: string[] }
export const ok = <T>(value: T): Result<T> => ({ ok: true, value });
`;

/** Each module imports up to two of the layer below, and every fifth layer starts afresh. */
const importsOf = (n) => (Math.floor(n / 10) % 5 === 0 ? [] : [n - 10, n - 10 - (n % 10) + ((n + 3) % 10)]);

const moduleText = (n) => `import { ok, type Entity, type Patch, type Result } from "./base";
${importsOf(n)
  .map((other) => `import { Store${other}, type Item${other} } from "./m${other}";`)
  .join("\n")}

export enum State${n} { Draft = "draft", Live = "live" }

export interface Item${n} extends Entity {
  name: string;
  state: State${n};
  price: { amount: number; currency: "EUR" | "USD" };
${importsOf(n)
  .map((other) => `  related${other}?: Item${other};`)
  .join("\n")}
}

export class Store${n} {
  private readonly items = new Map<number, Item${n}>();
${importsOf(n)
  .map((other) => `  readonly store${other} = (): Store${other} => new Store${other}();`)
  .join("\n")}

  add(name: string, amount: number): Item${n} {
    const item: Item${n} = { id: this.items.size + 1, tags: [], name, state: State${n}.Draft, price: { amount, currency: "EUR" } };
    this.items.set(item.id, item);
    return item;
  }

  update(id: number, patch: Patch<Pick<Item${n}, "name" | "price">>): Result<Item${n}> {
    const item = this.items.get(id);
    if (!item) return { ok: false, error: \`no item \${id}\` };
    return ok(Object.assign(item, patch, { price: { ...item.price, ...patch.price } }));
  }

  pluck<K extends keyof Item${n}>(key: K): Item${n}[K][] {
    return [...this.items.values()].map((item) => item[key]);
  }

  async total(): Promise<number> {
    const amounts = await Promise.all(this.pluck("price").map(async ({ amount }) => amount));
    return amounts.reduce((sum, amount) => sum + amount, 0);
  }
}
`;

const testText = (n) => `import { State${n}, Store${n} } from "./m${n}";

describe("store ${n}", () => {
  let store: Store${n};
  beforeEach(() => {
    store = new Store${n}();
    store.add("tea", 2);
  });
  it("adds drafts", () => expect(store.pluck("state")).toEqual([State${n}.Draft]));
  it("updates", () => expect(store.update(1, { price: { amount: 3 } })).toMatchObject({ ok: true }));
  it("refuses an unknown id", () => expect(store.update(9, {})).toEqual({ ok: false, error: "no item 9" }));
  it("keeps names", () => expect(store.pluck("name")).toEqual(["tea"]));
  it("sums", async () => expect(await store.total()).toBe(2));
});
`;

function typeScriptProject(modules) {
  const files = { "base.ts": PREAMBLE };
  for (let n = 0; n < modules; n++)
    Object.assign(files, { [`m${n}.ts`]: moduleText(n), [`m${n}.test.ts`]: testText(n) });
  return files;
}

module.exports = { typeScriptProject };
