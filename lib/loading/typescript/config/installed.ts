import { createRequire } from "node:module";
import type * as Files from "typescript7/fs" with { "resolution-mode": "import" };
import type * as Native from "typescript7/sync" with { "resolution-mode": "import" };
import { requireIn, tryResolve } from "../../../host/jest/project-jest";
import { setUpError } from "../../../util/errors";

export type { Native };

export interface Installed {
  readonly manifest: string;
  readonly version: string;
  /** Whether it has the native compiler's API, as 7.1 and later do. */
  readonly isNative: boolean;
}

export interface NativeCompiler {
  readonly version: string;
  /** Whether the project's own `typescript` is 5 or older, whose defaults its tsconfig counts on. */
  readonly hasOldDefaults: boolean;
  /** The version of the project's own `typescript`, if that is 6 or older. */
  readonly olderVersion: string | undefined;
  readonly ts: typeof Native;
  readonly files: typeof Files;
}

export function findTypeScript(name: string, directories: readonly string[]): Installed | undefined {
  const manifest = directories
    .map((directory) => tryResolve(requireIn(directory), `${name}/package.json`))
    .find(Boolean);
  if (!manifest) return undefined;
  const { version } = createRequire(manifest)(manifest) as { version: string };
  const [major = 0, minor = 0] = version.split(".").map(Number);
  return { manifest, version, isNative: major > 7 || (major === 7 && minor >= 1) };
}

export function loadCompiler(name: string, rootDir: string): NativeCompiler {
  const installed = findTypeScript(name, [rootDir, process.cwd(), __dirname]);
  const spec = name === "typescript" ? "typescript@7" : `--no-bin-links ${name}@npm:typescript@7`;
  if (!installed)
    throw setUpError(`The package "${name}" was not found. Install it: npm install --save-dev ${spec}`);
  const { version, manifest, isNative } = installed;
  if (!isNative) {
    const remedy = version.startsWith("7.")
      ? `Update it: npm install --save-dev ${spec}`
      : 'To keep it, run npm install --save-dev --no-bin-links typescript7@npm:typescript@7, and set the option compiler: "typescript7".';
    throw setUpError(
      `minutest-jest/typescript needs TypeScript 7.1 or later, and "${name}" is ${version}. ${remedy}`,
    );
  }
  if (!(process.features as { require_module?: boolean }).require_module) {
    throw setUpError(
      `TypeScript 7 is an ES module, which this Node (${process.version}) cannot require. Use Node 20.19, 22.12 or later.`,
    );
  }
  // The package refers to itself by its own name, whatever it is installed as.
  const load = createRequire(manifest);
  const own = findTypeScript("typescript", [rootDir, process.cwd()])?.version ?? "";
  return {
    version,
    hasOldDefaults: parseInt(own) < 6,
    olderVersion: parseInt(own) < 7 ? own : undefined,
    ts: load("typescript/sync") as NativeCompiler["ts"],
    files: load("typescript/fs") as NativeCompiler["files"],
  };
}
