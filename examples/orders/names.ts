import type { ClientBase } from "pg";

/** The names that users have taken. */
export interface Names {
  take(name: string): Promise<void>;
  /** In alphabetical order. */
  all(): Promise<string[]>;
}

export class SqlNames implements Names {
  constructor(private readonly db: Pick<ClientBase, "query">) {}

  async take(name: string): Promise<void> {
    await this.db.query("INSERT INTO users (name, role) VALUES ($1, 'member')", [name]);
  }

  async all(): Promise<string[]> {
    const { rows } = await this.db.query<{ name: string }>("SELECT name FROM users ORDER BY name");
    return rows.map(({ name }) => name);
  }
}

/** A stand-in for the database. It has one difference, which names.test.ts shows. */
export class MemoryNames implements Names {
  readonly #names: Set<string> = new Set();

  take(name: string): Promise<void> {
    if (this.#names.has(name)) return Promise.reject(new Error(`The name "${name}" is a duplicate.`));
    this.#names.add(name);
    return Promise.resolve();
  }

  all(): Promise<string[]> {
    return Promise.resolve([...this.#names].sort());
  }
}
