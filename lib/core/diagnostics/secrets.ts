import { isSecretName, MASKED, variableMask, type Mask } from "../../util/secrets";
import { walk } from "./object-graph";

// A shorter value would be found inside innocent text.
const SHORTEST_SOUGHT = 4;
const MOST_SOUGHT = 100;

/** Returns a function that hides, in any text, the environment's values, what `fixture` holds under secret names and what looks like a credential. */
export function maskFor(fixture: unknown, maskVariables: Mask = variableMask()): Mask {
  const secrets = new Set<string>();
  for (const { contents } of walk(fixture).nodes) {
    for (let index = 0; index < contents.length && secrets.size < MOST_SOUGHT; index += 2) {
      const key = contents[index];
      const value = contents[index + 1];
      if (
        typeof value === "string" &&
        value.length >= SHORTEST_SOUGHT &&
        typeof key === "string" &&
        isSecretName(key)
      )
        secrets.add(value);
    }
  }
  const longestFirst = [...secrets].sort((a, b) => b.length - a.length);
  return (text) =>
    longestFirst.reduce(
      (masked, secret) => masked.replaceAll(secret, MASKED),
      maskCredentials(maskVariables(text)),
    );
}

/** In `postgres://user:password@host`, `Bearer …`, `?token=…` and JSON. */
function maskCredentials(text: string): string {
  const ifSecret = (whole: string, head: string, key: string): string =>
    isSecretName(key) ? head + MASKED : whole;
  return text
    .replace(/(:\/\/[^\s:/@]*:)[^\s/]+@/g, `$1${MASKED}@`)
    .replace(/\b(Bearer |Basic (?=[\w+/]{8,}={0,2}$))[\w.~+/=-]+/g, `$1${MASKED}`)
    .replace(/((?:^|[?&;\s])([\w-]+)=)[^&;\s"']+/g, ifSecret)
    .replace(/("([\w-]+)":\s*")(?:\\.|[^"\\])*/g, ifSecret);
}
