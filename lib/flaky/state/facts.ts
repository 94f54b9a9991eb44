import type { JestEnvironment } from "@jest/environment";
import { isObject, ownValue } from "../../util/reflection";
import { blocksAbove } from "../../host/internals/entries";
import { hasFakeTimers } from "../../host/internals/mocks";
import type { TestEntry } from "../../host/internals/test-entry";
import { declaredTests } from "../../jest/trial-hook";
import type { Facts } from "../protocol";
import { Closures } from "./closures";
import { Survey, type Place } from "./survey";

export type { Place };

// Jest's and jsdom's own records, which change with each test.
const OWN_GLOBALS: RegExp = /^(_[a-z]|__coverage__$|(process|expect|jest|performance)$)/;

/** What a test can see as it starts. None of the user's getters runs. */
export function factsFor(entry: TestEntry, environment: JestEnvironment, place: Place): Facts {
  const { global } = environment;
  const closures = new Closures();
  try {
    const survey = new Survey(closures, environment, place);
    const hasFakes = hasFakeTimers({ setTimeout: ownValue(global, "setTimeout") });
    survey.note("the timers", "timers", hasFakes ? "fake" : "real");
    for (const callback of callbacksOf(entry)) survey.addCallback(callback);
    const env = ownValue(Object(ownValue(global, "process")) as object, "env");
    // Jest's copy may be a proxy, which a survey does not look into.
    if (isObject(env))
      for (const key of Object.keys(env)) survey.addGlobal(`process.env.${key}`, ownValue(env, key));
    for (const [name, text] of pageOf(environment)) survey.note(name, "DOM", text);
    for (const key of Object.getOwnPropertyNames(global)) {
      const value = ownValue(global, key);
      if (value !== undefined && !OWN_GLOBALS.test(key)) survey.addGlobal(`globalThis.${key}`, value);
    }
    return survey.finish();
  } finally {
    closures.close();
  }
}

function callbacksOf(entry: TestEntry): unknown[] {
  const hooks = blocksAbove(entry).flatMap((block) => block.hooks.map(({ fn }) => fn));
  const declared = declaredTests.get(entry);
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
    readonly head: { innerHTML: string };
    readonly body: { outerHTML: string };
  };
  readonly location: { readonly href: string };
  readonly localStorage: object;
  readonly sessionStorage: object;
}

/** These getters are the DOM's own. */
function pageOf(environment: JestEnvironment): [string, unknown][] {
  if (!("dom" in environment || "window" in environment)) return [];
  const page = environment.global as unknown as Page;
  const readers: Record<string, () => unknown> = {
    "document.body": () => page.document.body.outerHTML,
    "document.head": () => page.document.head.innerHTML,
    "document.cookie": () => page.document.cookie,
    "location.href": () => page.location.href,
    ...Object.fromEntries(
      (["localStorage", "sessionStorage"] as const).map((name) => [
        name,
        (): object =>
          Object.fromEntries(Object.keys(page[name]).map((key) => [key, ownValue(page[name], key)])),
      ]),
    ),
  };
  return Object.entries(readers).flatMap(([name, read]): [string, unknown][] => {
    try {
      return [[name, read()]];
    } catch {
      // A page with no origin has no storage.
      return [];
    }
  });
}
