const { execFileSync, spawnSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { copyProject, npm } = require("./install");

// Jest 30's resolver needs this function of a library that Wine 8 lacks. Wine has the same under an older name.
const MISSING_LIBRARY = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n";

/** Runs the smoke test on Node for Windows. It needs micromamba, and Debian's wine, wine64 and binutils-mingw-w64-x86-64. */
function passesUnderWine(folder, tarball) {
  const drive = path.join(folder, "prefix", "drive_c");
  const env = {
    ...process.env,
    WINEPREFIX: path.dirname(drive),
    WINEDEBUG: "-all",
    WINEDLLOVERRIDES: "mscoree,mshtml=",
  };
  const run = (command, ...args) => execFileSync(command, args, { cwd: folder, env, stdio: "ignore" });
  try {
    run("wine", "wineboot", "--init");
    run("wine", "winecfg", "-v", "win10");
    run(
      "micromamba",
      "create",
      "-y",
      "-p",
      path.join(drive, "node"),
      "--platform=win-64",
      "-c",
      "conda-forge",
      "nodejs=22",
    );
    fs.writeFileSync(path.join(folder, "library.def"), MISSING_LIBRARY);
    run(
      "x86_64-w64-mingw32-ld",
      "--shared",
      "--entry=0",
      "library.def",
      "-o",
      path.join(drive, "windows/system32/bcryptprimitives.dll"),
    );
    // TypeScript 7's own named pipe hangs under Wine 8.
    const project = copyProject(drive, tarball, { hasTypeScript: false });
    npm(project, "install", "--ignore-scripts", "--os=win32", "--cpu=x64");
    // Node under Wine cannot write to a pipe of the host's.
    const log = path.join(folder, "output.log");
    const output = fs.openSync(log, "w");
    const { status } = spawnSync("wine", ["C:\\node\\node.exe", "check.js"], {
      cwd: project,
      env,
      stdio: ["ignore", output, output],
    });
    fs.closeSync(output);
    process.stdout.write(fs.readFileSync(log));
    return status === 0;
  } finally {
    spawnSync("wineserver", ["--kill"], { env });
  }
}

module.exports = { passesUnderWine };
