// What each part of lib/ may import, besides itself. The files at the top of lib/ are the entry points.
const PARTS = {
  tools: ["jest", "loading", "core", "host", "util"],
  jest: ["loading", "core", "host", "util"],
  loading: ["host", "util"],
  core: ["util"],
  host: ["util"],
  util: [],
};

// The layers inside a folder, from the top. Each name imports only from the rows below its own. "." stands for the folder's own files.
const LAYERS = {
  tools: [["."], ["init", "flaky"], ["migrate", "eslint", "timings"], ["project"]],
  "tools/flaky": [["."], ["state"], ["search"]],
  "tools/migrate": [["command"], ["convert.ts"], ["rewrite"], ["analysis"], ["suite"], ["syntax"]],
  jest: [["setup"], ["run"], ["scopes"], ["file"]],
  loading: [["."], ["selection"], ["loader", "typescript"], ["code-cache", "tsconfig"]],
  "loading/typescript": [["."], ["programs", "output"], ["config"]],
  core: [["builder"], ["cases"], ["diagnostics"], ["lifecycle"], ["model"], ["types"]],
  "core/lifecycle": [["."], ["scopes", "resources", "checks"], ["steps"]],
};

function rulesFor(parent, rows) {
  const files = rows.flat().filter((name) => name.endsWith(".ts"));
  const patternOf = (name) =>
    name === "." ? `^${parent}/(?!(${files.join("|")})$)[^/]+$` : `^${parent}/${name}(/|$)`;
  const layered = rows.flatMap((row, depth) =>
    row.map((name) => ({
      name: `${parent}/${name} imports only from below`,
      from: { path: patternOf(name) },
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
      name: "each folder of lib is a part",
      from: {},
      to: { path: `^lib/(?!(${Object.keys(PARTS).join("|")})/)[^/]+/` },
    },
    ...Object.entries(PARTS).map(([part, below]) => ({
      name: `lib/${part} imports only from below`,
      from: { path: `^lib/${part}/` },
      to: { pathNot: `^lib/(${[part, ...below].join("|")})/` },
    })),
    ...Object.entries(LAYERS).flatMap(([folder, rows]) => rulesFor(`lib/${folder}`, rows)),
  ].map((rule) => ({ ...rule, severity: "error" })),
  options: { includeOnly: "^lib/", tsPreCompilationDeps: true },
};
