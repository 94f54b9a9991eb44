import { fileURLToPath } from "node:url";
import type { Frame } from "../types/host";

/** The innermost module whose top-level code is on the stack. */
export function loadingModule(frames: readonly Frame[]): string | undefined {
  const file = frames.find(isTopLevel)?.getFileName() ?? undefined;
  return file?.startsWith("file:") ? fileURLToPath(file) : file;
}

function isTopLevel(frame: Frame): boolean {
  const file = frame.getFileName();
  if (!file || file.startsWith("node:") || frame.isAsync()) return false;
  // Jest 29 wraps a CommonJS module in a function of this name. Any other module's code starts where its file does.
  if (frame.getFunctionName() === "Object.<anonymous>") return true;
  if (frame.getFunctionName()) return false;
  // The loader's wrapper is on the line above the first.
  const line = frame.getEnclosingLineNumber();
  return !line || (line === 1 && frame.getEnclosingColumnNumber() === 1);
}
