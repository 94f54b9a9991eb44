/** An error about the configuration, where a stack trace would only be noise. */
export function setUpError(message: string): Error {
  return plainError(`minutest-jest: ${message}`);
}

/**
 * Jest 29 shows only the stack of a test's error, so that must hold the message.
 * With no frame at all, Jest would take the second line for one. It hides this frame.
 */
export function stackWithoutFrames(message: string): string {
  return message.includes("\n") ? `${message}\n    at <anonymous>:1:1` : message;
}

/** An error to keep in a constant. Frames would hold the sandbox of the file that loaded the module. */
export function markerError(message: string): Error {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  const error = new Error(message);
  Error.stackTraceLimit = stackTraceLimit;
  return error;
}

/** An error whose stack is its message alone. */
export function plainError(message: string): Error {
  return Object.assign(new Error(message), { stack: stackWithoutFrames(message) });
}
