// The layers of lib/, from the top. A folder imports only from the rows below its own, and its own.
const LAYERS = [
  ["cli"],
  ["migrate", "eslint", "timings", "flaky"],
  ["setup"],
  ["loader", "typescript", "scopes"],
  ["jest", "warm-start"],
  ["builder"],
  ["cases"],
  ["diagnostics"],
  ["lifecycle"],
  ["host", "types"],
  ["model", "tsconfig"],
  ["util"],
];

// Likewise inside a folder. "." stands for the files at its top.
const ROOMS = {
  flaky: [["."], ["search", "worker"], ["state"], ["protocol.ts"]],
  migrate: [["cli.ts"], ["command"], ["convert.ts"], ["rewrite"], ["analysis"], ["suite"], ["syntax"]],
  typescript: [["."], ["programs", "output"], ["config"]],
  scopes: [["supervisor", "process"], ["."]],
  jest: [
    ["events"],
    ["old-tests"],
    ["."],
    ["approvals", "snapshots", "watchers"],
    ["errors", "libraries"],
    ["test-file.ts"],
    ["running-tests.ts", "file-context.ts", "watched-expect.ts"],
  ],
  lifecycle: [["."], ["scopes", "resources", "checks"], ["steps"]],
};

// An entry point, though it lies in a folder.
const EXECUTABLE = "^lib/migrate/cli.ts$";

function rulesFor(parent, rows) {
  const files = rows.flat().filter((name) => name.endsWith(".ts"));
  const patternOf = (name) =>
    name === "." ? `^${parent}/(?!(${files.join("|")})$)[^/]+$` : `^${parent}/${name}(/|$)`;
  const layered = rows.flatMap((row, depth) =>
    row.map((name) => ({
      name: `${parent}/${name} imports only from below`,
      from: { path: patternOf(name), pathNot: EXECUTABLE },
      to: {
        path: rows
          .slice(0, depth + 1)
          .flat()
          .filter((other) => other !== name)
          .map(patternOf),
      },
    })),
  );
  const unplaced = {
    name: `each folder of ${parent} has a layer`,
    from: { path: "^lib/" },
    to: { path: `^${parent}/[^/]+/`, pathNot: rows.flat().map(patternOf) },
  };
  return [...layered.filter(({ to }) => to.path.length > 0), unplaced];
}

module.exports = {
  forbidden: [
    { name: "no circle", from: {}, to: { circular: true } },
    {
      name: "only the entry points import each other",
      from: { path: "^lib/[^/]+/", pathNot: "^lib/__mocks__/" },
      to: { path: "^lib/[^/]+$" },
    },
    ...rulesFor("lib", LAYERS),
    ...Object.entries(ROOMS).flatMap(([folder, rows]) => rulesFor(`lib/${folder}`, rows)),
  ].map((rule) => ({ ...rule, severity: "error" })),
  options: { includeOnly: "^lib/", tsPreCompilationDeps: true },
};
