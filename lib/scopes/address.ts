import { randomBytes } from "node:crypto";
import { accessSync, constants } from "node:fs";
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
  const fits = (folder: () => string): boolean => {
    try {
      // The slash refuses a file.
      accessSync(`${folder()}/`, constants.W_OK | constants.X_OK);
      return Buffer.byteLength(socketIn(folder())) <= LONGEST_SOCKET_PATH;
    } catch {
      return false;
    }
  };
  return socketIn(([tmpdir, (): string => "/tmp", homedir].find(fits) ?? tmpdir)());
}
