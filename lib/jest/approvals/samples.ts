import { lstatSync, readFileSync } from "node:fs";
import path from "node:path";
import picomatch from "picomatch";
import { globSync } from "tinyglobby";
import type { Samples } from "../../builder/emitter";
import type { Realm } from "../../lifecycle/steps/plan";
import type { Sample } from "../../types/approvals";
import { unmocked } from "../../util/unmocked";
import { plainText, whyNotText } from "./content";

const MARK: string = ".approved";
const APPROVED_ENDING: RegExp = /\.approved(\.(?!approved\b)[^./]*)*$/;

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
      const cause = whyNotText(bytes);
      if (cause)
        throw new realm.Error(`${file} has no text, because ${cause}. Save it as UTF-8, or read its bytes.`);
      return plainText(bytes.toString());
    },
  };
  return realm.Object.setPrototypeOf(sample, realm.Object.prototype) as Sample;
}
