import { randomBytes } from "node:crypto";
import { existsSync, mkdtempSync, rmdirSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import path from "node:path";
import type { Address } from "./protocol";

// The longest path that a socket can have on macOS.
const LONGEST_SOCKET_PATH: number = 103;

export function newAddress(): Address {
  const name = `minutest-${randomBytes(8).toString("hex")}`;
  return {
    socket: process.platform === "win32" ? `\\\\.\\pipe\\${name}` : socketOnDisk(name),
    token: randomBytes(16).toString("hex"),
  };
}

function socketOnDisk(name: string): string {
  const socketIn = (folder: string): string => path.resolve(folder, name, "socket");
  // Only making a folder shows whether the disk is full.
  const fits = (folder: () => string): boolean => {
    try {
      rmdirSync(mkdtempSync(path.join(folder(), "minutest-")));
      return Buffer.byteLength(socketIn(folder())) <= LONGEST_SOCKET_PATH;
    } catch {
      return false;
    }
  };
  return socketIn(([tmpdir, (): string => "/tmp", homedir].find(fits) ?? tmpdir)());
}

/** Why no socket can be made there, if that is so. */
export function obstacleAt(socket: string): string | undefined {
  if (process.platform === "win32" || existsSync(path.dirname(socket))) return undefined;
  try {
    rmdirSync(mkdtempSync(path.dirname(socket)));
    return undefined;
  } catch (error) {
    return `${(error as Error).message}. Free some space there, or set TMPDIR to a folder that can be written.`;
  }
}
