/** An error about the configuration, where a stack trace would only be noise. */
export function setUpError(message: string): Error {
  const error = new Error(`minutest-jest: ${message}`);
  error.stack = stackWithoutFrames(error.message);
  return error;
}

/**
 * Jest 29 shows only the stack of a test's error, so that must hold the message.
 * With no frame at all, Jest would take the second line for one. It hides this frame.
 */
export function stackWithoutFrames(message: string): string {
  return message.includes("\n") ? `${message}\n    at <anonymous>:1:1` : message;
}
