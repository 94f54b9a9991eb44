import { isUtf8 } from "node:buffer";
import { types } from "node:util";

/** What is approved: text, in which CRLF and a byte-order mark count as a checkout's own changes, or bytes. */
export type Content = string | Buffer;

const BOM: string = "\uFEFF";

export function plainText(text: string): string {
  return (text.startsWith(BOM) ? text.slice(1) : text).replaceAll("\r\n", "\n");
}

/** Why these bytes are no text, if they are not. */
export function whyNotText(bytes: Buffer): string | undefined {
  const start = bytes.subarray(0, 2);
  // UTF-16 without a byte-order mark can be valid UTF-8, but has a NUL among its first characters.
  if (["fffe", "feff"].includes(start.toString("hex")) || (start.includes(0) && bytes.length % 2 === 0))
    return "it seems to be UTF-16, and not UTF-8";
  return isUtf8(bytes) ? undefined : "it is not UTF-8";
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
  return content === (typeof other === "string" ? other : isUtf8(other) && plainText(other.toString()));
}

/** An update keeps the file's line ends and mark, so that version control shows only what has changed. */
export function bytesToWrite(content: Content, stored: Buffer | undefined): Buffer {
  if (typeof content !== "string") return content;
  const before = stored && isUtf8(stored) ? stored.toString() : "";
  return Buffer.from(
    (before.startsWith(BOM) ? BOM : "") +
      (before.includes("\r\n") ? content.replaceAll("\n", "\r\n") : content),
  );
}
