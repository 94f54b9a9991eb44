import fs from "node:fs";
import { requireIn, tryResolve } from "../../host/project-jest";
import { foldersFrom } from "../../util/folders";
import type { JestProcess } from "./jest-process";
import type { Complaint, Linted, LintRequest } from "./lint-process";
import { gist } from "./results";
import { manifestsAbove } from "./source-file";

export interface LintConfig {
  readonly name: string;
  readonly isFlat: boolean;
}

/** The project's own ESLint. */
export class Linter {
  private constructor(
    private readonly processes: JestProcess,
    readonly config: LintConfig,
  ) {}

  /** Undefined unless the project has both ESLint and a config for it. */
  static find(processes: JestProcess): Linter | undefined {
    const config = tryResolve(requireIn(process.cwd()), "eslint") ? findConfig() : undefined;
    return config && new Linter(processes, config);
  }

  /** Throws if ESLint cannot run. */
  async lint(files: LintRequest["files"]): Promise<Map<string, Linted>> {
    if (files.length === 0) return new Map();
    const exchange = this.processes.scratchFile("lint.json");
    fs.writeFileSync(exchange, JSON.stringify({ files, isFlat: this.config.isFlat } satisfies LintRequest));
    // In CI, typescript-eslint would take each file's second parse for another program.
    const { succeeded, stderr } = await this.processes.node([require.resolve("./lint-process"), exchange], {
      TSESTREE_SINGLE_RUN: "false",
    });
    if (!succeeded) throw new Error(`ESLint could not run, so nothing was linted${gist(stderr)}`);
    const results = JSON.parse(fs.readFileSync(exchange, "utf8")) as Linted[];
    return new Map(files.map(([file], index) => [file, results[index] as Linted]));
  }
}

function findConfig(): LintConfig | undefined {
  const names: string[] = [];
  for (const folder of foldersFrom(process.cwd())) {
    try {
      names.push(...fs.readdirSync(folder));
    } catch {
      // A folder that cannot be listed holds no config that ESLint could find.
    }
  }
  const wantsFlat = process.env.ESLINT_USE_FLAT_CONFIG !== "false";
  const flat = names.find((name) => wantsFlat && /^eslint\.config\.[cm]?[jt]s$/.test(name));
  const isInManifest = manifestsAbove(process.cwd()).some((manifest) => manifest.includes('"eslintConfig"'));
  const name =
    flat ??
    names.find((each) => /^\.eslintrc(\.(c?js|json|ya?ml))?$/.test(each)) ??
    (isInManifest ? "eslintConfig in package.json" : undefined);
  return name === undefined ? undefined : { name, isFlat: flat !== undefined };
}

/** Lines move, so a rule's complaints are told apart by their number, and then by their text. */
export function newComplaints(before: readonly Complaint[], after: readonly Complaint[]): Complaint[] {
  return [...new Set(after.map(({ rule }) => rule))].flatMap((wanted) => {
    const [was, is] = [before, after].map((all) => all.filter(({ rule }) => rule === wanted)) as [
      Complaint[],
      Complaint[],
    ];
    const isOld = (complaint: Complaint): number => Number(was.some(({ text }) => text === complaint.text));
    return is.sort((a, b) => isOld(a) - isOld(b)).slice(0, Math.max(0, is.length - was.length));
  });
}
