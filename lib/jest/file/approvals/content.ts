import { types } from "node:util";
import { decodeUtf8, lineEndOf } from "../../../util/text";

/** What is approved: text, in which CRLF and a byte-order mark count as a checkout's own changes, or bytes. */
export type Content = string | Buffer;

const BOM = "\uFEFF";

export function plainText(text: string): string {
  return (text.startsWith(BOM) ? text.slice(1) : text).replaceAll("\r\n", "\n");
}

/** Undefined for a value that is neither text nor bytes, and so has to be printed. */
export function contentOf(value: unknown): Content | undefined {
  // Copied, since the test may go on to change them.
  if (ArrayBuffer.isView(value))
    return Buffer.from(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
  if (types.isAnyArrayBuffer(value)) return Buffer.from(new Uint8Array(value));
  return typeof value === "string" ? textContent(value) : undefined;
}

/** Half of a surrogate pair does not survive being written. */
export function textContent(text: string): string {
  return plainText(Buffer.from(text).toString());
}

export function isSame(content: Content, other: Content): boolean {
  if (typeof content !== "string") return content.equals(Buffer.from(other));
  return content === textOf(other);
}

/** An update keeps the file's line ends and mark, so that version control shows only what has changed. */
export function bytesToWrite(content: Content, stored: Buffer | undefined): Buffer {
  if (typeof content !== "string") return content;
  const before = (stored && decodeUtf8(stored)) ?? "";
  return Buffer.from((before.startsWith(BOM) ? BOM : "") + content.replaceAll("\n", lineEndOf(before)));
}

/** Undefined for bytes that are not UTF-8. */
export function textOf(content: Content): string | undefined {
  if (typeof content === "string") return content;
  const text = decodeUtf8(content);
  return text && plainText(text);
}
