import { fileURLToPath } from "node:url";
import { MODULE_WRAPPER } from "../host/internals/stack-frames";
import type { Frame } from "../types/host";

/** The innermost module whose top-level code is on the stack. */
export function loadingModule(frames: readonly Frame[]): string | undefined {
  const file = frames.find(isTopLevel)?.getFileName() ?? undefined;
  return file?.startsWith("file:") ? fileURLToPath(file) : file;
}

function isTopLevel(frame: Frame): boolean {
  const file = frame.getFileName();
  if (!file || file.startsWith("node:") || frame.isAsync()) return false;
  if (frame.getFunctionName() === MODULE_WRAPPER) return true;
  if (frame.getFunctionName()) return false;
  // A module's code starts where its file does, or in the loader's wrapper, which lies before the first column.
  return (frame.getEnclosingLineNumber() ?? 1) <= 1 && (frame.getEnclosingColumnNumber() ?? 1) <= 1;
}
