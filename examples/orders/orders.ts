import type { ClientBase } from "pg";

export const SCHEMA: string = `
  CREATE TABLE users (id serial PRIMARY KEY, name text UNIQUE NOT NULL, role text NOT NULL);
  CREATE TABLE orders (id serial PRIMARY KEY, user_id int NOT NULL REFERENCES users, item text NOT NULL);`;

export interface User {
  id: number;
  name: string;
  role: "member" | "admin";
}

export async function addUser(db: ClientBase, name: string, role: User["role"]): Promise<User> {
  const { rows } = await db.query<User>("INSERT INTO users (name, role) VALUES ($1, $2) RETURNING *", [
    name,
    role,
  ]);
  return rows[0];
}

export async function placeOrder(db: ClientBase, user: User, item: string): Promise<void> {
  await db.query("INSERT INTO orders (user_id, item) VALUES ($1, $2)", [user.id, item]);
}

/** A member sees their own orders, and an admin everyone's. */
export async function ordersFor(db: ClientBase, user: User): Promise<string[]> {
  const query = "SELECT item FROM orders WHERE user_id = $1 OR $2 ORDER BY id";
  const { rows } = await db.query<{ item: string }>(query, [user.id, user.role === "admin"]);
  return rows.map(({ item }) => item);
}
