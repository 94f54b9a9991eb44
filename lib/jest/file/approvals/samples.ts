import { lstatSync, readFileSync } from "node:fs";
import path from "node:path";
import picomatch from "picomatch";
import { globSync } from "tinyglobby";
import type { Samples } from "../../../core/builder/emitter";
import type { Realm } from "../../../core/lifecycle/steps/plan";
import type { Sample } from "../../../core/types/approvals";
import { unmocked } from "../../../util/unmocked";
import { textOf } from "./content";

const MARK = ".approved";
const APPROVED_ENDING = /\.approved(\.(?!approved\b)[^./]*)*$/;

/** The inputs that a glob matches from `directory`, and the approved files whose inputs have gone. */
export function findSamples(
  directory: string,
  pattern: string,
  extension: string,
  realm: Realm,
): Samples & { readonly orphans: string[] } {
  const scanned = picomatch.scan(pattern, { unescape: true });
  // Without a wildcard, it names one file.
  const base = scanned.isGlob ? scanned.base : path.posix.dirname(scanned.base);
  const glob = scanned.isGlob ? picomatch.scan(pattern).glob : path.posix.basename(pattern);
  const cwd = path.resolve(directory, base);
  const names = globSync([glob, `${glob}${MARK}*`], { cwd, expandDirectories: false });
  const suffix = MARK + extension;
  const isInput = picomatch(glob);
  const inputOf = (name: string): string => name.replace(APPROVED_ENDING, "");
  const isApproved = (name: string): boolean => inputOf(name) !== name && isInput(inputOf(name));
  const orphans = names.filter(
    (name) => isApproved(name) && !lstatSync(path.join(cwd, inputOf(name)), { throwIfNoEntry: false }),
  );
  const inputs = names
    .filter((name) => isInput(name) && !isApproved(name))
    .map((name) => {
      const file = path.join(cwd, name);
      // Some systems store an accent apart from its letter, and a title must be the same on all.
      return {
        title: name.normalize(),
        approvedFile: file + suffix,
        read: (): Sample => readSample(file, realm),
      };
    });
  return {
    inputs: inputs.sort((a, b) => (a.title < b.title ? -1 : 1)),
    folder: cwd,
    orphans: orphans.map((name) => path.join(cwd, name)),
  };
}

function readSample(file: string, realm: Realm): Sample {
  const bytes = unmocked(() => readFileSync(file));
  const sample = {
    path: file,
    bytes: new realm.Uint8Array(bytes),
    get text(): string {
      const text = textOf(bytes);
      if (text === undefined)
        throw new realm.Error(
          `${file} has no text, because it is not UTF-8. Save it as UTF-8, or read its bytes.`,
        );
      return text;
    },
  };
  return realm.Object.setPrototypeOf(sample, realm.Object.prototype) as Sample;
}
