import { existsSync } from "node:fs";
import path from "node:path";
import { foldersFrom } from "./folders";

/** The commands to advise. Another manager's may fail, as `npx` does under Yarn's Plug'n'Play. */
export interface PackageManager {
  readonly name: string;
  readonly lockFile: string;
  readonly exec: string;
  readonly add: string;
}

const NPM: PackageManager = {
  name: "npm",
  lockFile: "package-lock.json",
  exec: "npx",
  add: "npm install --save-dev",
};
const MANAGERS: readonly PackageManager[] = [
  NPM,
  { name: "pnpm", lockFile: "pnpm-lock.yaml", exec: "pnpm exec", add: "pnpm add --save-dev" },
  { name: "yarn", lockFile: "yarn.lock", exec: "yarn", add: "yarn add --dev" },
];

/** The one whose lock file is the nearest. */
export function packageManager(): PackageManager {
  for (const folder of foldersFrom(process.cwd())) {
    const found = MANAGERS.find(({ lockFile }) => existsSync(path.join(folder, lockFile)));
    if (found) return found;
  }
  return NPM;
}

/** How to run one of this package's commands in the project. */
export function commandLine(command: "init" | "migrate" | "flaky"): string {
  return `${packageManager().exec} minutest-jest ${command}`;
}
