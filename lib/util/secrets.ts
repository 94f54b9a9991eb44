import { existsSync } from "node:fs";
import path from "node:path";
import { ownValue } from "./reflection";
import { escapeRegExp } from "./text";
import { unmocked } from "./unmocked";

const SECRET_WORD =
  /^(\w*passw(or)?d|passphrase|secret|token|credentials?|authorization|cookie|bearer|auth|jwt|otp|pass|pin|pwd)$/;
const SECRET_PAIR =
  /^((api|access|private|secret|signing|encryption|license)key|(access|auth|api|refresh)token|sessionid|connectionstring)$/;

export const MASKED = "[masked]";

/** Whether a member or a variable of that name holds a secret. Only whole words count, so `tokens` does not. */
export function isSecretName(name: string): boolean {
  const words = name
    .slice(0, 200)
    .replace(/([a-z])([A-Z])|([A-Z])([A-Z][a-z])/g, "$1$3 $2$4")
    .toLowerCase()
    .split(/[^a-z]+/);
  return words.some(
    (word, at) =>
      SECRET_WORD.test(word) || SECRET_PAIR.test(word) || SECRET_PAIR.test(word + (words[at + 1] ?? "")),
  );
}

type Env = Readonly<Record<string, unknown>>;

export type Mask = (text: string) => string;

// A shorter value would be found inside innocent text.
const SHORTEST = 8;
const SHORTEST_UNDER_SECRET_NAME = 4;
const SHORTEST_LINE = 16;
/** How much of a value is searched for. The rest is compared where that is found. */
const HEAD = 12;
const CUT_MARK = /^($|…|'?\.\.\.)/;
const HARMLESS = new RegExp(
  "^(NODE_ENV|BABEL_ENV|NODE_OPTIONS|CI|TZ|LANG|LANGUAGE|LC_\\w+|TERM(_\\w+)?|COLORTERM|SHELL|EDITOR|VISUAL|PAGER|OS|" +
    "USER|USERNAME|LOGNAME|HOSTNAME|LOG_LEVEL|DEBUG|DEBIAN_FRONTEND|XDG_\\w+|" +
    "npm_(command|lifecycle_\\w+|package_(name|version)|config_user_agent)|" +
    "GITHUB_(ACTOR|JOB|WORKFLOW|EVENT_NAME|REPOSITORY(_OWNER)?|(HEAD_|BASE_)?REF(_NAME)?))$",
);

let sandbox: { readonly process: { readonly env: Env } } | undefined;
/** Each value that a variable has had while this process looked, since a test may have changed or deleted it. */
const known: Set<string> = new Set();
/** Each way that those values can be spelt, by its start. */
const spellings: Map<string, string[]> = new Map();
let search: RegExp | undefined;
/** The test file's variables as they were at first. */
let first: Env | undefined;

/** Has the variables of a test file count too, until the result is called. They are a copy of the process's own. */
export function includeVariablesOf(global: NonNullable<typeof sandbox>): () => void {
  sandbox = global;
  first = { ...global.process.env };
  return () => {
    if (sandbox === global) sandbox = undefined;
  };
}

/** Returns a function that hides the value of any environment variable in a text. Call it before the text is cut. */
export function variableMask(): Mask {
  const size = known.size;
  for (const env of [process.env, first, sandbox?.process.env])
    for (const [name, value] of Object.entries(env ?? {})) if (typeof value === "string") learn(name, value);
  first = undefined;
  if (known.size > size && spellings.size > 0) {
    const heads = [...spellings.keys()].sort((a, b) => b.length - a.length);
    search = new RegExp(heads.map(escapeRegExp).join("|"), "g");
  }
  return mask;
}

/** How many variables `value` has, if it is `process.env` or a copy of most of it. */
export function countVariablesIn(value: object): number | undefined {
  const env = sandbox?.process.env ?? process.env;
  if (
    value !== env &&
    !["PATH", "Path", "NODE_ENV", "JEST_WORKER_ID"].some((name) => Object.hasOwn(value, name))
  )
    return undefined;
  const names = Object.keys(env);
  const shared = names.filter((name) => ownValue(value, name) === env[name]);
  return 2 * shared.length > names.length ? Object.keys(value).length : undefined;
}

function learn(name: string, value: string): void {
  const key = `${name}=${value}`;
  if (known.has(key)) return;
  known.add(key);
  const isSecret = isSecretName(name);
  if (
    value.length < (isSecret ? SHORTEST_UNDER_SECRET_NAME : SHORTEST) ||
    HARMLESS.test(name) ||
    isPath(value)
  )
    return;
  const lines = value.split(/\r?\n/).filter((line) => line !== value && line.length >= SHORTEST_LINE);
  const password = /:\/\/[^\s:/@]*:([^\s/]{8,})@/.exec(value)?.[1];
  for (const spelling of new Set(
    [value, ...(password ? [password] : [])].flatMap(spellingsOf).concat(lines),
  )) {
    const head = spelling.slice(0, HEAD);
    spellings.set(head, [...(spellings.get(head) ?? []), spelling]);
  }
}

/** A key in base64 may start with a slash too, but its first part is no folder. */
function isPath(value: string): boolean {
  if (/^(\.\.?|~)[/\\]/.test(value)) return true;
  return unmocked(() => {
    const [start = ""] = value.split(path.delimiter);
    const { root } = path.parse(start);
    const [folder = ""] = start.slice(root.length).split(/[/\\]/);
    return root !== "" && existsSync(root + folder);
  });
}

function spellingsOf(value: string): string[] {
  const bytes = Buffer.from(value);
  const text = bytes.toString();
  const inUrls = [
    encodeURIComponent(text),
    encodeURI(text),
    new URLSearchParams({ "": text }).toString().slice(1),
  ];
  const escaped = [JSON.stringify(value).slice(1, -1), value.replaceAll("&", "&amp;")];
  // In a longer text, the value starts at any of three places in a group of bytes, and shares its edges with the rest.
  const inBase64 = [0, 1, 2].map((offset) =>
    Buffer.concat([Buffer.alloc(offset), bytes])
      .toString("base64")
      .slice(Math.ceil((4 * offset) / 3), Math.floor((4 * (offset + bytes.length)) / 3)),
  );
  const inBase64Url = inBase64.map((each) => each.replaceAll("+", "-").replaceAll("/", "_"));
  return [
    value,
    ...inUrls,
    ...escaped,
    ...[...inBase64, ...inBase64Url].filter(({ length }) => length >= SHORTEST),
  ];
}

function mask(text: string): string {
  if (!search) return text;
  let masked = "";
  let from = 0;
  search.lastIndex = 0;
  for (let found = search.exec(text); found; found = search.exec(text)) {
    const length = secretLengthAt(text, found.index, found[0].length);
    search.lastIndex = found.index + Math.max(1, length);
    if (length === 0) continue;
    masked += text.slice(from, found.index) + MASKED;
    from = search.lastIndex;
  }
  return masked + text.slice(from);
}

/** The length of the longest value that starts there, whole or up to where the text was cut. */
function secretLengthAt(text: string, start: number, headLength: number): number {
  let longest = 0;
  for (let length = headLength; length > 0; length--) {
    for (const spelling of spellings.get(text.slice(start, start + length)) ?? []) {
      let same = length;
      while (same < spelling.length && text[start + same] === spelling[same]) same++;
      const isCut = CUT_MARK.test(text.slice(start + same, start + same + 4)) && same >= 2 * HEAD;
      if (same === spelling.length || isCut) longest = Math.max(longest, same);
    }
  }
  return longest;
}
