import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";
import fs from "node:fs";
import { decodeUtf8 } from "../../util/text";
import { writeUserFile } from "../../util/user-files";

const LARGEST_FILE = 5 * 2 ** 20;

/** The file's text, with any byte-order mark. */
export function readSource(file: string): string {
  const stats = fs.statSync(file);
  if (!stats.isFile()) throw new Error("it is not a regular file");
  if (stats.size > LARGEST_FILE)
    throw new Error("it is over the limit of 5 MB. Split it, or convert it by hand");
  const text = decodeUtf8(fs.readFileSync(file));
  if (text === undefined) throw new Error("it is not UTF-8. Save it as UTF-8 first");
  if (text.includes("\r") && !text.includes("\n"))
    throw new Error("its lines end in CR alone. Save it with LF or CRLF first");
  return text;
}

/** Writes the file if it still holds `before`. */
export function writeSource(file: string, text: string, before: string | undefined): void {
  try {
    writeUserFile(file, text, before);
  } catch (error) {
    throw new Error(`it cannot be written, and was left as it is: ${(error as Error).message}`, {
      cause: error,
    });
  }
}

/** A patch for `git apply`. */
export function unifiedDiff(name: string, source: string, output: string): string {
  return createTwoFilesPatch(`a/${name}`, `b/${name}`, source, output, undefined, undefined, {
    context: 3,
    headerOptions: FILE_HEADERS_ONLY,
  });
}
