import { createServer, type Server } from "node:http";
import { text } from "node:stream/consumers";
import type { Database } from "sql.js";

/** POST adds a note, and GET lists them. */
export function notesServer(database: Database): Server {
  return createServer(async (request, response) => {
    if (request.method === "POST") {
      database.run("INSERT INTO notes (body) VALUES (?)", [await text(request)]);
      response.writeHead(201).end();
    } else {
      const [table] = database.exec("SELECT body FROM notes ORDER BY id");
      response.end(JSON.stringify(table?.values.flat() ?? []));
    }
  });
}
