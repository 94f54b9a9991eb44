import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { requireIn, tryResolve } from "../../host/project-jest";
import { TYPESCRIPT_FILE } from "../../typescript/config/test-files";
import { findTsconfig } from "../../typescript/config/tsconfigs";
import type { JestProcess } from "./jest-process";

export interface CompilerError {
  readonly line: number;
  readonly code: string;
  readonly text: string;
}

const FOR_A_CHECK: object = {
  noEmit: true,
  incremental: false,
  composite: false,
  emitDeclarationOnly: false,
  skipLibCheck: true,
};

/** Asks the project's own tsc about some files, whether or not their tsconfig includes them. */
export class Compiler {
  #draft: string | undefined;

  constructor(private readonly jest: JestProcess) {}

  async errorsIn(files: readonly string[]): Promise<Map<string, CompilerError[]>> {
    const errors = new Map(files.map((file): [string, CompilerError[]] => [file, []]));
    const tsconfigs = new Map(
      files
        .filter((file) => TYPESCRIPT_FILE.test(file))
        .map((file) => [file, findTsconfig(path.dirname(file), undefined)]),
    );
    for (const tsconfig of new Set(tsconfigs.values())) {
      const manifest = tsconfig && tryResolve(requireIn(path.dirname(tsconfig)), "typescript/package.json");
      if (!manifest) continue;
      const own = files.filter((file) => tsconfigs.get(file) === tsconfig);
      // Beside the real one, since types are looked for from there.
      const draft = (this.#draft = path.join(path.dirname(tsconfig), `.minutest-${randomUUID()}.json`));
      const compilerOptions = { ...FOR_A_CHECK, rootDir: path.parse(tsconfig).root };
      fs.writeFileSync(draft, JSON.stringify({ extends: tsconfig, files: own, compilerOptions }));
      const tsc = path.join(path.dirname(manifest), "lib", "tsc.js");
      const { stdout } = await this.jest
        .node([tsc, "-p", draft, "--pretty", "false"])
        .finally(() => this.cleanUp());
      for (const [, file = "", line, code = "", text = ""] of stdout.matchAll(
        /^(\S.*?)\((\d+),\d+\): error (TS\d+): (.*)/gm,
      )) {
        errors.get(path.resolve(file))?.push({ line: Number(line), code, text });
      }
    }
    return errors;
  }

  cleanUp(): void {
    if (this.#draft) fs.rmSync(this.#draft, { force: true });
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
