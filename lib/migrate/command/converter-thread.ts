import { parentPort } from "node:worker_threads";
import { convert } from "../convert";
import type { Answer } from "./converter";

function answerTo(args: Parameters<typeof convert>): Answer {
  try {
    return { conversion: convert(...args) };
  } catch (error) {
    const { message } = error as Error;
    // Babel's errors have their message in a getter, which would not cross threads.
    return { error: error instanceof SyntaxError ? new SyntaxError(message) : (error as Error) };
  }
}

parentPort?.on("message", (args: Parameters<typeof convert>) => parentPort?.postMessage(answerTo(args)));
