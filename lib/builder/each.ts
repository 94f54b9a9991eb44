import type { Call } from "./call";
import type { Emitter, Row } from "./emitter";

export function rowsOf(call: Call, emitter: Emitter, table: readonly unknown[], name: unknown): Row[] {
  const title = call.name(name);
  try {
    return emitter.rows(table, title);
  } catch (error) {
    const cause = (error as Error).message.replace(/^Error: /, "").trim();
    return call.refuse(`cannot use its table. Pass an array with at least one row.\n\n${cause}`);
  }
}
