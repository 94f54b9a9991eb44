import { PGlite } from "@electric-sql/pglite";
import { PGLiteSocketServer } from "@electric-sql/pglite-socket";
import { defineFixture } from "minutest-jest";
import { once } from "node:events";
import fs from "node:fs/promises";
import type { AddressInfo } from "node:net";
import os from "node:os";
import path from "node:path";
import { Pool } from "pg";
import { addUser, SCHEMA, type User } from "./orders";
import { ordersServer } from "./orders-server";

/** Making a database and its tables takes seconds, so the run does it once, and keeps the files. */
export const template = defineFixture(
  "template",
  async (t) => {
    const folder = await fs.mkdtemp(path.join(os.tmpdir(), "orders-"));
    t.defer(() => fs.rm(folder, { recursive: true }));
    const made = t.use(await PGlite.create());
    await made.exec(SCHEMA);
    const file = path.join(folder, "template.tar");
    await fs.writeFile(file, new Uint8Array(await (await made.dumpDataDir("none")).arrayBuffer()));
    return file;
  },
  { scope: "run" },
);

/** A server for each worker, so that files which run at once never wait for each other. */
export const database = defineFixture(
  "database",
  async (t) => {
    const loadDataDir = new Blob([await fs.readFile(await template(t))]);
    const server = new PGLiteSocketServer({
      db: t.use(await PGlite.create({ loadDataDir })),
      port: 0,
      maxConnections: 4,
    });
    await server.start();
    t.defer(() => server.stop());
    return `postgres://postgres@${server.getServerConn()}/postgres`;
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
