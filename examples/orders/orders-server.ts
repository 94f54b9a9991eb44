import { createServer, type Server } from "node:http";
import { text } from "node:stream/consumers";
import type { ClientBase } from "pg";
import { ordersFor, placeOrder, type User } from "./orders";

/** POST places an order for the user that the path names, and GET lists what they may see. */
export function ordersServer(db: ClientBase): Server {
  return createServer(async (request, response) => {
    const [user] = (await db.query<User>("SELECT * FROM users WHERE name = $1", [request.url?.slice(1)]))
      .rows;
    if (!user) return response.writeHead(404).end();
    if (request.method !== "POST") return response.end(JSON.stringify(await ordersFor(db, user)));
    await placeOrder(db, user, await text(request));
    return response.writeHead(201).end();
  });
}
