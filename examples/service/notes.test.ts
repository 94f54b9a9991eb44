import { describe } from "minutest-jest";
import { once } from "node:events";
import type { AddressInfo } from "node:net";
import initSqlJs from "sql.js";
import { notesServer } from "./notes-server";

describe<{ url: string }>("the notes service", ({ around, fixture, it, shared, theory }) => {
  const database = shared(async (t) => {
    const opened = t.use(new (await initSqlJs()).Database());
    return opened.run("CREATE TABLE notes (id INTEGER PRIMARY KEY, body TEXT)");
  });

  fixture(async (t) => {
    const server = t.use(notesServer(await database()).listen(0, "127.0.0.1"));
    await once(server, "listening");
    return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
  });

  around(async (_, next) => {
    (await database()).run("BEGIN");
    await next();
    (await database()).run("ROLLBACK");
  });

  theory(
    "lists only the note just added",
    { body: ["milk", "'); DROP TABLE notes; --"] },
    async ({ url }, { body }) => {
      expect((await fetch(url, { method: "POST", body })).status).toBe(201);
      expect(await (await fetch(url)).json()).toEqual([body]);
    },
  );

  it("starts empty, whatever ran before", async ({ url }) => {
    expect(await (await fetch(url)).json()).toEqual([]);
  });
});
