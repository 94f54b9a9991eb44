import picomatch from "picomatch";
import { parse } from "shell-quote";
import type { Manifest } from "./project";

/** One call of Jest that the project's test script makes. */
export interface JestCall {
  /** The value of `--config`. */
  readonly config: string | undefined;
  /** The other flags that decide which projects there are, or that replace one of our settings. */
  readonly flags: readonly string[];
}

type Words = readonly string[];

const MANAGERS: Words = ["npm", "pnpm", "yarn", "bun"];
const RUNNERS_OF_SEVERAL: Words = ["npm-run-all", "run-s", "run-p"];
const FLAGS_TO_KEEP: Words = ["--projects", "--rootDir", "--preset", "--runner", "--testRunner", "--runtime"];
// These make a package manager run the script of another package.
const ELSEWHERE: Words = [
  "-w",
  "--workspace",
  "-ws",
  "--workspaces",
  "--prefix",
  "-r",
  "--recursive",
  "--filter",
  "-F",
  "-C",
  "--dir",
  "--cwd",
];

/** The calls of Jest in this folder that `npm test` leads to, through any other scripts. */
export function jestCallsOf({ scripts = {} }: Manifest): JestCall[] {
  const callsIn = (name: string, extra: Words, callers: Words): JestCall[] => {
    const script = scripts[name];
    if (typeof script !== "string" || callers.includes(name)) return [];
    const commands = commandsOf(script);
    commands.at(-1)?.push(...extra);
    const leaving = commands.findIndex(([first]) => first === "cd");
    return commands.slice(0, leaving < 0 ? undefined : leaving).flatMap((words) => {
      const called = scriptsCalledBy(words, Object.keys(scripts)).filter(([each]) => each !== name);
      if (called.length > 0) return called.flatMap(([each, args]) => callsIn(each, args, [...callers, name]));
      const jest = words.findIndex(isJest);
      return jest < 0 ? [] : [readCall(words.slice(jest + 1))];
    });
  };
  return callsIn("test", [], []);
}

/** Whether the test script runs something, though not Jest by its name. The one that `npm init` writes runs nothing. */
export function hasOtherTestScript(manifest: Manifest): boolean {
  const script = manifest.scripts?.test;
  const runsSomething = ([first = "echo"]: Words): boolean => first !== "echo" && first !== "exit";
  return (
    typeof script === "string" && commandsOf(script).some(runsSomething) && jestCallsOf(manifest).length === 0
  );
}

function commandsOf(script: string): string[][] {
  const commands: string[][] = [[]];
  // Without this, a backslash in a path of Windows would be taken for an escape.
  const options = process.platform === "win32" ? { escape: "^" } : {};
  for (const token of tokensOf(script, options)) {
    if (typeof token === "string") commands.at(-1)?.push(token);
    else if ("pattern" in token) commands.at(-1)?.push(token.pattern);
    else commands.push([]);
  }
  return commands.filter((words) => words.length > 0);
}

function tokensOf(script: string, options: { escape?: string }): ReturnType<typeof parse<never>> {
  try {
    return parse(script, process.env, options);
  } catch {
    // The shell will say what is wrong with it.
    return [];
  }
}

function isJest(word: string, index: number, words: Words): boolean {
  // As in `eslint --env jest`.
  const isValueOfFlag =
    word === "jest" && /^--\w/.test(words[index - 1] ?? "") && !["npx", ...MANAGERS].includes(words[0] ?? "");
  return !isValueOfFlag && ["jest", "jest.js"].includes(word.split(/[/\\]/).at(-1) ?? "");
}

function scriptsCalledBy(words: Words, names: Words): [name: string, args: Words][] {
  const start = words.findIndex((word) => MANAGERS.includes(word) || RUNNERS_OF_SEVERAL.includes(word));
  const [program = "", ...rest] = start < 0 ? [] : words.slice(start);
  const isName = (word: string): boolean => word !== "" && !word.startsWith("-");
  if (RUNNERS_OF_SEVERAL.includes(program))
    return rest
      .filter(isName)
      .flatMap((glob) =>
        names.filter((name) => picomatch.isMatch(name, glob)).map((name): [string, Words] => [name, []]),
      );
  const at = rest.findIndex((word) => isName(word) && word !== "run" && word !== "run-script");
  const own = rest.includes("--") ? rest.slice(0, rest.indexOf("--")) : rest;
  const name = rest[at] ?? "";
  if (!names.includes(name) || own.some((word) => ELSEWHERE.includes(nameOfFlag(word)))) return [];
  // npm keeps for itself the flags that come before two dashes.
  const args =
    program === "npm" ? rest.slice(own.length + 1) : rest.slice(at + 1).filter((word) => word !== "--");
  return [[name, args]];
}

function nameOfFlag(word: string): string {
  return word.split("=")[0] as string;
}

function readCall(args: Words): JestCall {
  const flags: string[][] = [];
  for (const word of args) {
    const name = nameOfFlag(word);
    if (!word.startsWith("-")) flags.at(-1)?.push(word);
    else flags.push(name === word ? [name] : [name, word.slice(name.length + 1)]);
  }
  return {
    config: flags.findLast(([name]) => name === "--config" || name === "-c")?.[1],
    flags: flags
      .filter(([name = ""]) => FLAGS_TO_KEEP.includes(name))
      .flatMap((flag) => (flag[0] === "--projects" ? flag : flag.slice(0, 2))),
  };
}
