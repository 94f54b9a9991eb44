import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { requireIn, tryResolve } from "../../host/project-jest";
import { variableMask } from "../../util/variable-mask";
import { manifestsAbove } from "./source-file";

const ESM_FLAG: string = "--experimental-vm-modules";

export interface Finished {
  readonly succeeded: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

/** Runs the project's own Jest and compiler, one at a time. */
export class JestProcess {
  /** Whether Jest runs with native ES modules. */
  hasEsmFlag: boolean = manifestsAbove(process.cwd()).some((manifest) => manifest.includes(ESM_FLAG));
  #child: ChildProcess | undefined;
  #scratch: string | undefined;

  constructor(private readonly config: string | undefined) {}

  get nodeFlags(): string[] {
    return this.hasEsmFlag ? [ESM_FLAG] : [];
  }

  run(
    args: readonly string[],
    env: NodeJS.ProcessEnv = {},
    flags: readonly string[] = [],
  ): Promise<Finished> {
    const bin = tryResolve(requireIn(process.cwd()), "jest/bin/jest");
    if (!bin) throw new Error("Jest is not installed here. Run this command in your project's folder.");
    const config = this.config === undefined ? [] : ["--config", this.config];
    return this.node([...this.nodeFlags, ...flags, bin, ...config, ...args], env);
  }

  /** Its output goes to files, since a child that a globalSetup leaves running would hold a pipe open. */
  async node(args: readonly string[], env: NodeJS.ProcessEnv = {}): Promise<Finished> {
    const files = [this.scratchFile("stdout"), this.scratchFile("stderr")];
    const descriptors = files.map((file) => fs.openSync(file, "w"));
    this.#child = spawn(process.execPath, args, {
      stdio: ["ignore", ...descriptors],
      env: { ...process.env, ...env },
    });
    descriptors.forEach((descriptor) => fs.closeSync(descriptor));
    const [status] = (await once(this.#child, "exit")) as [number | null];
    const [stdout = "", stderr = ""] = files.map((file) => fs.readFileSync(file, "utf8"));
    return { succeeded: status === 0, stdout, stderr: variableMask()(stderr).slice(-4000) };
  }

  /** A path at which there is no file now. */
  scratchFile(name: string): string {
    const file = path.join(
      (this.#scratch ??= fs.mkdtempSync(path.join(os.tmpdir(), "minutest-migrate-"))),
      name,
    );
    fs.rmSync(file, { force: true });
    return file;
  }

  stop(): void {
    this.#child?.kill();
    if (this.#scratch) fs.rmSync(this.#scratch, { recursive: true, force: true });
    this.#scratch = undefined;
  }
}
