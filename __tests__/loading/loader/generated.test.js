const fc = require("fast-check");
const path = require("node:path");
const ts = require("typescript");
const { PROBE, moduleGraphs } = require("../../support/module-graphs");
const { esPackage } = require("../../support/packages");
const { Project, expectAllToPass, useNewProcesses } = require("../../support/project");

useNewProcesses();

const SEED = Number(process.env.FIRST_SEED ?? 26);

test("generated module graphs give Node's values, in Node's order", () => {
  const count = 250;
  const project = new Project(
    {
      ...esPackage("graphs", moduleGraphs(SEED, count)),
      "probe.js": PROBE,
      "a.test.js": `test("t", () => require("fs").writeFileSync("events.log", JSON.stringify(require("./probe")(${count}))));`,
    },
    { transform: {} },
  );
  const inNode = JSON.parse(
    project.node(["-e", `console.log(JSON.stringify(require("./probe")(${count})))`]).stdout,
  );
  const run = project.jest(["--ci", "--no-cache"]);
  expectAllToPass(run, 1);
  for (const [index, log] of JSON.parse(run.log[0]).entries())
    expect([index, log]).toEqual([index, inNode[index]]);
  for (const sign of ["ReferenceError", "TypeError", "changed", "hidden", "function default"])
    expect(inNode.flat().join()).toContain(sign);
});

const FOLDERS = ["app", "lib", "app/inner"];
const NAMES = ["@/one", "@/two", "@/two.js", "@/deep/one", "lib/one", "exact", "one"];
const place = fc.constantFrom(".", ...FOLDERS, "gone");
const aliases = fc.record(
  {
    baseUrl: place,
    paths: fc.dictionary(
      fc.constantFrom("@/*", "@/deep/*", "lib/*", "exact", "*"),
      fc.array(place, { minLength: 1, maxLength: 2 }),
      { maxKeys: 3 },
    ),
    moduleResolution: fc.constantFrom("node10", "bundler"),
  },
  { requiredKeys: ["moduleResolution"] },
);
const layout = fc.record({
  style: fc.constantFrom("nested", "references", "extends"),
  options: fc.tuple(aliases, aliases, aliases),
  files: fc.subarray(
    [".", ...FOLDERS].flatMap((folder) =>
      ["one.ts", "one.js", "one/index.ts", "two.ts", "two.js"].map((name) => path.posix.join(folder, name)),
    ),
    { minLength: 8 },
  ),
});

/** A project's files, and the tsconfig that `tsc` is to be given for each folder. */
function projectOf({ style, options, files }) {
  const relative = (from, to) => `./${path.posix.relative(from, to)}`;
  const compilerOptionsIn = (folder, { baseUrl, paths, moduleResolution }) => ({
    moduleResolution,
    module: "esnext",
    allowJs: true,
    baseUrl: baseUrl && relative(folder, baseUrl),
    paths:
      paths &&
      Object.fromEntries(
        Object.entries(paths).map(([pattern, places]) => [
          pattern,
          places.map((each) => `${relative(baseUrl ?? folder, each)}/${pattern === "exact" ? "one" : "*"}`),
        ]),
      ),
  });
  const configFileOf = (folder) =>
    style === "references" ? `tsconfig.${path.basename(folder)}.json` : `${folder}/tsconfig.json`;
  const configs = FOLDERS.map((folder, index) => {
    if (style === "references")
      return { compilerOptions: compilerOptionsIn(".", options[index]), include: [`${folder}/*`] };
    const inherits = style === "extends" && index > 0;
    return inherits
      ? { extends: relative(folder, "app/tsconfig.json") }
      : { compilerOptions: compilerOptionsIn(folder, options[index]) };
  });
  const top =
    style === "references"
      ? { files: [], references: FOLDERS.map((folder) => ({ path: configFileOf(folder) })) }
      : { compilerOptions: compilerOptionsIn(".", options[2]) };
  return {
    configFileOf,
    files: {
      "tsconfig.json": top,
      ...Object.fromEntries(FOLDERS.map((folder, index) => [configFileOf(folder), configs[index]])),
      ...Object.fromEntries(
        FOLDERS.map((folder) => [`${folder}/asker.ts`, "module.exports = (name) => require.resolve(name);"]),
      ),
      ...Object.fromEntries(files.map((file) => [file, ""])),
    },
  };
}

test("generated projects with several tsconfigs resolve each name as tsc does", () => {
  const projects = fc.sample(layout, { seed: SEED, numRuns: 40, unbiased: true }).map(projectOf);
  const asks = projects.flatMap((_, index) =>
    FOLDERS.flatMap((folder) => NAMES.map((name) => ({ index, folder, name }))),
  );
  const whole = new Project(
    {
      ...Object.fromEntries(
        projects.flatMap(({ files }, index) =>
          Object.entries(files).map(([file, text]) => [`${index}/${file}`, text]),
        ),
      ),
      "a.test.js": `test("t", () => {
      const found = ${JSON.stringify(asks)}.map(({ index, folder, name }) => {
        try { return require("./" + index + "/" + folder + "/asker.ts")(name); } catch (error) { return error.code; }
      });
      require("fs").writeFileSync("events.log", found.join("\\n"));
    });`,
    },
    { preset: undefined, runtime: "minutest-jest/runtime", transform: {} },
  );
  const byTsc = asks.map(({ index, folder, name }) => {
    const configFile = whole.path(`${index}/${projects[index].configFileOf(folder)}`);
    const { options } = ts.parseJsonConfigFileContent(
      ts.readConfigFile(configFile, ts.sys.readFile).config,
      { ...ts.sys, readDirectory: () => [] },
      path.dirname(configFile),
      undefined,
      configFile,
    );
    return (
      ts.resolveModuleName(name, whole.path(`${index}/${folder}/asker.ts`), options, ts.sys).resolvedModule
        ?.resolvedFileName ?? "MODULE_NOT_FOUND"
    );
  });
  const run = whole.jest();
  expectAllToPass(run, 1);
  expect(run.log.map((file, at) => ({ ...asks[at], file }))).toEqual(
    byTsc.map((file, at) => ({ ...asks[at], file })),
  );
  expect(byTsc.filter((file) => file !== "MODULE_NOT_FOUND").length).toBeGreaterThan(asks.length / 5);
});
