import { fileURLToPath } from "node:url";

type Frame = Pick<NodeJS.CallSite, "isAsync"> & {
  getFileName(): string | null | undefined;
  getFunctionName(): string | null;
  getEnclosingLineNumber(): number | null;
  getEnclosingColumnNumber(): number | null;
};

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
  const line = frame.getEnclosingLineNumber();
  return !line || (line === 1 && (frame.getEnclosingColumnNumber() ?? 1) <= 1);
}

/** Jest 29 wraps each CommonJS module in a function of this name. */
export const MODULE_WRAPPER = "Object.<anonymous>";

/** `--detectOpenHandles` reports a handle only if a function of this name is on the stack that opened it. */
export const TEST_CALLER = "asyncJestLifecycle";
