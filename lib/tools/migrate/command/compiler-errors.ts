import { parseTsconfig, type TsConfigJsonResolved } from "get-tsconfig";
import fs from "node:fs";
import path from "node:path";
import { requireIn, tryResolve } from "../../../host/jest/project-jest";
import { findTsconfig } from "../../../loading/typescript/config/tsconfigs";
import { TYPESCRIPT_FILE } from "../../../util/paths";
import { runScript } from "../../project/scripts";
import type { Report } from "./report";
import type { Texts } from "./results";

export interface CompilerError {
  readonly line: number;
  readonly code: string;
  readonly text: string;
}

const FOR_A_CHECK: object = {
  noEmit: true,
  incremental: false,
  composite: false,
  tsBuildInfoFile: null,
  emitDeclarationOnly: false,
  skipLibCheck: true,
};

// tsc checks no types after a bad option or a syntax error in any file. If it misses this mistake, it has checked none.
const CANARY = '((count: number) => count)("");\n';
const DRAFT = ".minutest-draft.";
const CANARYS_ERROR = "TS2345";

/** Asks the project's own tsc about some files, whether or not their tsconfig includes them. */
export class TypeChecker {
  #drafts: readonly string[] = [];

  constructor(
    private readonly signal: AbortSignal,
    private readonly report: Report,
  ) {}

  /** The report is told of each file whose types could not be checked, and why. */
  async errorsIn(texts: Texts): Promise<Map<string, CompilerError[]>> {
    const files = [...texts.keys()];
    const errors = new Map(files.map((file): [string, CompilerError[]] => [file, []]));
    const tsconfigs = new Map(
      files
        .filter((file) => TYPESCRIPT_FILE.test(file))
        .map((file) => [file, findTsconfig(path.dirname(file), undefined)]),
    );
    for (const tsconfig of new Set(tsconfigs.values())) {
      const own = [...tsconfigs.keys()].filter((file) => tsconfigs.get(file) === tsconfig);
      const cause = tsconfig ? await this.#check(tsconfig, own, texts, errors) : "it has no tsconfig.json";
      if (cause) for (const file of own) this.report.typesUnchecked(file, cause);
    }
    return errors;
  }

  cleanUp(): void {
    for (const draft of this.#drafts) fs.rmSync(draft, { force: true });
  }

  /** Adds to `errors`. If no types were checked, it returns why. */
  async #check(
    tsconfig: string,
    files: readonly string[],
    texts: Texts,
    errors: ReadonlyMap<string, CompilerError[]>,
  ): Promise<string | undefined> {
    const manifest = tryResolve(requireIn(path.dirname(tsconfig)), "typescript/package.json");
    if (!manifest) return "TypeScript is not installed";
    // Each lies beside the real one, since modules and types are looked for from there.
    const draft = draftOf(tsconfig);
    const canary = draftOf(path.join(path.dirname(tsconfig), "canary.ts"));
    const originals = new Map(files.map((file) => [draftOf(file), file]));
    this.#drafts = [draft, canary, ...originals.keys()];
    const { compilerOptions: own, exclude = ["node_modules"] } = readTsconfig(tsconfig);
    const compilerOptions = {
      ...FOR_A_CHECK,
      // `composite` turns on `declaration`, which options such as `declarationMap` need.
      ...(own?.composite && { declaration: true }),
      rootDir: path.parse(tsconfig).root,
    };
    fs.writeFileSync(canary, CANARY);
    for (const [copy, file] of originals) fs.writeFileSync(copy, texts.get(file) ?? "");
    const settings = {
      files: [...originals.keys(), canary],
      exclude: [...exclude, ...files],
      compilerOptions,
    };
    fs.writeFileSync(draft, JSON.stringify({ extends: tsconfig, ...settings }));
    const tsc = path.join(path.dirname(manifest), "lib", "tsc.js");
    const { stdout, stderr } = await runScript(tsc, ["-p", draft, "--pretty", "false"], this.signal).finally(
      () => this.cleanUp(),
    );
    let hasChecked = false;
    for (const [, file = "", line, code = "", text = ""] of stdout.matchAll(
      /^(\S.*?)\((\d+),\d+\): error (TS\d+): (.*)/gm,
    )) {
      errors.get(originals.get(path.resolve(file)) ?? "")?.push({ line: Number(line), code, text });
      hasChecked ||= path.resolve(file) === canary && code === CANARYS_ERROR;
    }
    if (hasChecked) return undefined;
    const [first] = (stdout + stderr).trim().split("\n");
    return first ? `tsc stopped early: ${first.trim().replaceAll(DRAFT, "")}` : "tsc is set to check none";
  }
}

function draftOf(file: string): string {
  return path.join(path.dirname(file), DRAFT + path.basename(file));
}

/** Removes the drafts for `file` that a check which was killed has left. */
export function removeDrafts(file: string): void {
  const tsconfig = TYPESCRIPT_FILE.test(file) && findTsconfig(path.dirname(file), undefined);
  if (!tsconfig) return;
  for (const each of [file, tsconfig, path.join(path.dirname(tsconfig), "canary.ts")])
    if (fs.existsSync(draftOf(each))) fs.rmSync(draftOf(each));
}

function readTsconfig(tsconfig: string): TsConfigJsonResolved {
  try {
    return parseTsconfig(tsconfig);
  } catch {
    // tsc will say what is wrong with it.
    return {};
  }
}

/** Lines move and messages name other types, so errors are told apart by their code, and then by their text. */
export function newErrors(
  before: readonly CompilerError[],
  after: readonly CompilerError[],
): CompilerError[] {
  const count = (errors: readonly CompilerError[], wanted: string): number =>
    errors.filter(({ code }) => code === wanted).length;
  const more = after.filter(({ code }) => count(after, code) > count(before, code));
  const unseen = more.filter(({ text }) => !before.some((each) => each.text === text));
  return unseen.length > 0 ? unseen : more;
}
