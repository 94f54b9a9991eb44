import { defineFixture } from "minutest-jest";
import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { Client, Pool } from "pg";
import { addUser, SCHEMA, type User } from "./orders";
import { ordersServer } from "./orders-server";
import { startPostgres } from "./start-postgres";

async function runOnce(url: string, sql: string): Promise<void> {
  const client = new Client(url);
  await client.connect();
  await client.query(sql).finally(() => client.end());
}

/** One server for the whole run. */
export const postgres = defineFixture("postgres", startPostgres, { scope: "run", timeout: 120_000 });

/** A database for each worker, so that files which run at once never wait for each other's locks. */
export const database = defineFixture(
  "database",
  async (t) => {
    const [server, name] = [await postgres(t), `worker_${process.env.JEST_WORKER_ID}`];
    await runOnce(server, `CREATE DATABASE ${name}`);
    t.defer(() => runOnce(server, `DROP DATABASE ${name} WITH (FORCE)`));
    await runOnce(`${server}/${name}`, SCHEMA);
    return `${server}/${name}`;
  },
  { scope: "worker" },
);

export const pool = defineFixture(
  "pool",
  async (t) => {
    const opened = new Pool({ connectionString: await database(t) });
    t.defer(() => opened.end());
    return opened;
  },
  { scope: "file" },
);

/** A transaction for each test, rolled back when it ends. */
export const db = defineFixture("db", async (t) => {
  const client = await (await pool(t)).connect();
  t.defer(() => client.release());
  await client.query("BEGIN");
  t.defer(() => client.query("ROLLBACK"));
  return client;
});

export const role = defineFixture("role", (): User["role"] => "member");

export const user = defineFixture("user", async (t) => addUser(await db(t), "ada", await role(t)));

/** The service's URL. It works in the same transaction as `user`. */
export const app = defineFixture("app", async (t) => {
  const server = t.use(ordersServer(await db(t)).listen(0, "127.0.0.1"));
  await once(server, "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
});
