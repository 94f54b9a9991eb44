import type { JestEnvironment } from "@jest/environment";
import { blocksAbove, type TestEntry } from "../../../host/circus/entries";
import { hasFakeTimers } from "../../../host/jest/mocks";
import { declaredTestOf } from "../../../jest/file/fixture-test";
import { isObject, ownValue } from "../../../util/reflection";
import { memberAccess } from "../../../util/text";
import type { Facts } from "../search/trials";
import { Closures } from "./closures";
import type { Leftover } from "./leftovers";
import { ValueWalk } from "./value-walk";

// Jest's and jsdom's own records, which change with each test.
const OWN_GLOBALS = /^(_[a-z]|__coverage__$|(process|expect|jest|performance)$)/;

/** What a test can see as it starts. None of the user's getters runs. */
export function factsFor(
  entry: TestEntry,
  environment: JestEnvironment,
  file: string,
  leftovers: readonly Leftover[],
): Facts {
  const { global } = environment;
  const closures = new Closures();
  try {
    const walk = new ValueWalk(closures, environment, file);
    const hasFakes = hasFakeTimers({ setTimeout: ownValue(global, "setTimeout") });
    walk.note("the timers", "timers", hasFakes ? "fake" : "real");
    for (const callback of callbacksOf(entry)) walk.addCallback(callback);
    const env = ownValue(Object(ownValue(global, "process")) as object, "env");
    // Jest's copy may be a proxy, which a survey does not look into.
    if (isObject(env))
      for (const key of Object.keys(env)) walk.addGlobal(`process.env.${key}`, ownValue(env, key));
    for (const { name, to } of leftovers) walk.addGlobal(name, to);
    for (const [name, value] of pageOf(environment)) {
      if (typeof value === "string") walk.note(name, "DOM", value);
      // Each key is a fact of its own, so that one with a random value hides no other.
      else for (const [key, item] of value) walk.addGlobal(name + memberAccess(key), item);
    }
    for (const key of Object.getOwnPropertyNames(global)) {
      const value = ownValue(global, key);
      if (value !== undefined && !OWN_GLOBALS.test(key)) walk.addGlobal(`globalThis.${key}`, value);
    }
    return walk.finish();
  } finally {
    closures.close();
  }
}

function callbacksOf(entry: TestEntry): unknown[] {
  const hooks = blocksAbove(entry).flatMap((block) => block.hooks.map(({ fn }) => fn));
  const declared = declaredTestOf(entry);
  if (!declared) return [entry.fn, ...hooks];
  const steps = declared.levels.flatMap(({ factory, arounds, befores, afters, autoFixtures = [] }) => [
    factory,
    ...arounds,
    ...befores,
    ...afters,
    ...autoFixtures,
  ]);
  return [declared.body.callback, ...steps.map((step) => step?.callback), ...hooks];
}

interface Page {
  readonly document: {
    readonly cookie: string;
    readonly head?: { innerHTML: string };
    readonly body?: { outerHTML: string };
  };
  readonly location: { readonly href: string };
  readonly localStorage: object;
  readonly sessionStorage: object;
}

/** These getters are the DOM's own. */
function pageOf(environment: JestEnvironment): [name: string, value: string | [string, unknown][]][] {
  if (!("dom" in environment || "window" in environment)) return [];
  const { document, location } = environment.global as unknown as Page;
  const cookies = document.cookie.split("; ").filter(Boolean);
  const itemsOf = (name: "localStorage" | "sessionStorage"): [string, unknown][] => {
    // A page with no origin has no storage.
    const storage = location.href.startsWith("http") ? (environment.global as unknown as Page)[name] : {};
    return Object.keys(storage).map((key) => [key, ownValue(storage, key)]);
  };
  return [
    ["document.body", document.body?.outerHTML ?? ""],
    ["document.head", document.head?.innerHTML ?? ""],
    [
      "document.cookie",
      cookies.map((cookie) => [cookie.split("=")[0] ?? "", cookie.slice(cookie.indexOf("=") + 1)]),
    ],
    ["location.href", location.href],
    ["localStorage", itemsOf("localStorage")],
    ["sessionStorage", itemsOf("sessionStorage")],
  ];
}
