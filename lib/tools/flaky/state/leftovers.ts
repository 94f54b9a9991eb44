// What all the sandboxes of one process share, as it was when this module loaded.
import net from "node:net";
import { inspect } from "node:util";
import { mockStateOf } from "../../../host/jest/mocks";
import { className, functionName, isObject, ownValue } from "../../../util/reflection";
import { variableMask } from "../../../util/secrets";

export interface Leftover {
  readonly name: string;
  readonly from: string;
  readonly to: string;
}

const MODULES =
  "assert buffer child_process crypto dns events fs fs/promises http https net os path perf_hooks querystring readline stream timers timers/promises tls url util v8 worker_threads zlib";
/** Other getters may warn or load more code. */
const GETTERS_TO_READ = ["defaultMaxListeners", "captureRejections", "globalAgent"];

const servers: Set<net.Server> = new Set();
// eslint-disable-next-line @typescript-eslint/unbound-method -- called with its own `this`
net.Server.prototype.listen = new Proxy(net.Server.prototype.listen, {
  apply: (listen, server: net.Server, args): unknown =>
    Reflect.apply(listen, servers.add(server) && server, args),
});

const owners: Map<object, string> = new Map(
  [process.stdout, process.stderr].map((stream) => [
    stream,
    `process.${stream.fd === 1 ? "stdout" : "stderr"}`,
  ]),
);
for (const name of MODULES.split(" ")) owners.set(require(`node:${name}`) as object, `node:${name}`);
for (const [module, name] of [...owners].slice(2)) {
  for (const key of Object.keys(module).filter((each) => /^[A-Z][a-z]/.test(each))) {
    const member = ownValue(module, key);
    const prototype = typeof member === "function" && ownValue(member, "prototype");
    if (isObject(prototype) && !owners.has(prototype)) owners.set(prototype, `${name}.${key}.prototype`);
  }
}

const members = [...owners].flatMap(([owner, name]) => {
  const keys = name.startsWith("process.")
    ? ["write"]
    : Object.getOwnPropertyNames(owner).filter((key) => !key.startsWith("_"));
  return keys.map((key) => ({ owner, key, name: `${name}.${key}`, original: read(owner, key) }));
});
const folder = process.cwd();

function read(owner: object, key: string): unknown {
  return GETTERS_TO_READ.includes(key) || key === "write" ? Reflect.get(owner, key) : ownValue(owner, key);
}

function describe(value: unknown): string {
  if (typeof value === "function")
    return mockStateOf(value) ? "a mock" : `[Function ${functionName(value) ?? "anonymous"}]`;
  return isObject(value) ? `[${className(value)}]` : variableMask()(inspect(value));
}

/** The working folder, the ports that are open, and the members of Node's modules that have been replaced. */
export function findLeftovers(): Leftover[] {
  const found: Leftover[] = [];
  if (process.cwd() !== folder) found.push({ name: "the working folder", from: folder, to: process.cwd() });
  for (const server of servers) {
    const address = server.address();
    if (!server.listening) servers.delete(server);
    else
      found.push({
        name: isObject(address) ? `the port ${address.port}` : `the socket ${address}`,
        from: "closed",
        to: "open",
      });
  }
  for (const { owner, key, name, original } of members) {
    const value = read(owner, key);
    // Node turns some getters into plain members at their first use.
    if (original !== undefined && !Object.is(value, original))
      found.push({ name, from: describe(original), to: describe(value) });
  }
  return found;
}
