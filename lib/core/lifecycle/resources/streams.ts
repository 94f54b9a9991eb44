import { Readable, Writable, type Duplex } from "node:stream";

// How long a stream may make no headway before it is taken to have no reader, and is destroyed as it stands.
const STALL_MS = 1000;

type Stream = Duplex & { readonly path?: unknown };

export function isStream(value: unknown): value is Stream {
  return value instanceof Readable || (value instanceof Writable && "writableLength" in value);
}

/** Node's own disposers destroy a stream, and with it what has been written but not yet flushed. */
export function hasNodesDisposer(method: unknown): boolean {
  const key = (Symbol as { asyncDispose?: symbol }).asyncDispose;
  return [Readable, Writable].some(({ prototype }) => key && Reflect.get(prototype, key) === method);
}

/** Flushes what was written, then closes. An error that the stream had before then was the test's to handle. */
export async function closeStream(stream: Stream, dispose: (() => unknown) | undefined): Promise<void> {
  if (!stream.destroyed && needsFlush(stream)) await flush(stream);
  if (!stream.destroyed) await (dispose ? dispose.call(stream) : stream.destroy());
  // A file's descriptor is closed a moment after its stream is destroyed.
  if ("fd" in stream && !stream.closed) await new Promise((resolve) => stream.once("close", resolve));
}

function needsFlush(stream: Stream): boolean {
  if (!("writableLength" in stream)) return false;
  return stream.writableLength > 0 || !(stream instanceof Readable) || feedsAnother(stream);
}

/** A transform such as gzip holds bytes back until it is ended. */
function feedsAnother(stream: Stream): boolean {
  return "_transform" in stream && stream.readableFlowing !== null && stream.listenerCount("data") > 0;
}

function flush(stream: Stream): Promise<void> {
  let watch: NodeJS.Timeout | undefined;
  return new Promise<void>((resolve, reject) => {
    let backlog = stream.writableLength;
    const giveUpIfStalled = (): void => {
      if (stream.writableLength >= backlog) resolve();
      backlog = stream.writableLength;
    };
    // A file needs no reader, however slow its disk.
    if (!("bytesWritten" in stream && "path" in stream)) watch = setInterval(giveUpIfStalled, STALL_MS);
    stream.on("error", reject).once("close", resolve);
    stream.once(feedsAnother(stream) ? "end" : "finish", resolve);
    if (!stream.writableEnded) stream.end();
    else if (stream.writableFinished && !feedsAnother(stream)) resolve();
  }).finally(() => clearInterval(watch));
}
