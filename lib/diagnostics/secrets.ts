import { walk } from "./object-graph";

const SECRET_FRAGMENT: RegExp =
  /passw(or)?d|passphrase|secret|token|credential|authorization|cookie|bearer|(api|access|private|signing|encryption|license)key|sessionid|connectionstring/;
// Too short to look for inside other words, as in "author" and "passed".
const SECRET_WORDS: ReadonlySet<string> = new Set(["auth", "jwt", "otp", "pass", "pin", "pwd"]);
// A shorter value would be found inside innocent text.
const SHORTEST_SOUGHT: number = 4;
const MOST_SOUGHT: number = 100;

export const MASKED: string = "[masked]";

export function isSecretKey(key: string): boolean {
  const words = key
    .slice(0, 200)
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .split(/[^a-z]+/);
  return SECRET_FRAGMENT.test(words.join("")) || words.some((word) => SECRET_WORDS.has(word));
}

/** Returns a function that hides, in any text, what `fixture` holds under secret keys and what looks like a credential. */
export function maskFor(fixture: unknown): (text: string) => string {
  const secrets = new Set<string>();
  for (const { contents } of walk(fixture).nodes) {
    for (let index = 0; index < contents.length && secrets.size < MOST_SOUGHT; index += 2) {
      const key = contents[index];
      const value = contents[index + 1];
      if (
        typeof value === "string" &&
        value.length >= SHORTEST_SOUGHT &&
        typeof key === "string" &&
        isSecretKey(key)
      )
        secrets.add(value);
    }
  }
  const longestFirst = [...secrets].sort((a, b) => b.length - a.length);
  return (text) =>
    longestFirst.reduce((masked, secret) => masked.replaceAll(secret, MASKED), maskCredentials(text));
}

/** In `postgres://user:password@host`, `Bearer …`, `?token=…` and JSON. */
function maskCredentials(text: string): string {
  const ifSecret = (whole: string, head: string, key: string): string =>
    isSecretKey(key) ? head + MASKED : whole;
  return text
    .replace(/(:\/\/[^\s:/@]*:)[^\s/]+@/g, `$1${MASKED}@`)
    .replace(/\b(Bearer )[\w.~+/=-]+/g, `$1${MASKED}`)
    .replace(/((?:^|[?&;])([\w-]+)=)[^&;\s"']+/g, ifSecret)
    .replace(/("([\w-]+)":\s*")(?:\\.|[^"\\])*/g, ifSecret);
}
