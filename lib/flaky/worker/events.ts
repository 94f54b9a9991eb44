import type { TrialEvent } from "../protocol";

// Taken now, since tests spy on it.
const sendToParent: typeof process.send = process.send?.bind(process);

export function send(event: TrialEvent): void {
  if (process.connected) sendToParent?.(event);
}
