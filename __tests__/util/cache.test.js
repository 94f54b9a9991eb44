const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { assume, rootContext } = require("minutest-jest");
const fc = require("minutest-jest/fast-check");
const { Project, installed } = require("../support/project");

const { Cache } = globalThis.requireBuilt("util/cache");

const { Pack } = globalThis.requireBuilt("loading/code-cache/pack");

const name = fc.constantFrom("a", "b", "c");

function newFolder(t) {
  const directory = fs.mkdtempSync(path.join(os.tmpdir(), "minutest-"));
  t.defer(() => fs.rmSync(directory, { recursive: true }));
  const folder = Cache.open(directory, "topic");
  return { folder, model: new Map(), fileOf: (entry) => folder.fileOf(entry) };
}

rootContext("a cache folder", newFolder, ({ stateful }) => {
  stateful(
    "gives what was last written under a name, or nothing if that was damaged",
    (s) =>
      s
        .rule("write", { name, bytes: fc.uint8Array() }, ({ folder, model }, { name, bytes }, t) => {
          if (bytes.length === 0) t.label("empty");
          folder.write(name, bytes);
          model.set(name, [...bytes]);
        })
        .rule("flip a bit", { name, at: fc.nat() }, ({ model, fileOf }, { name, at }) => {
          assume(model.delete(name));
          const bytes = fs.readFileSync(fileOf(name));
          bytes[at % bytes.length] ^= 1;
          fs.writeFileSync(fileOf(name), bytes);
        })
        .rule("cut", { name, at: fc.nat() }, ({ model, fileOf }, { name, at }) => {
          assume(model.delete(name));
          fs.truncateSync(fileOf(name), at % fs.statSync(fileOf(name)).size);
        })
        .rule("copy", { from: name, to: name }, ({ model, fileOf }, { from, to }) => {
          assume(from !== to && model.has(from));
          fs.copyFileSync(fileOf(from), fileOf(to));
          model.delete(to);
        })
        .invariant("agrees with the model", ({ folder, model }) => {
          for (const entry of "abc") expect(folder.read(entry)?.toJSON().data).toEqual(model.get(entry));
        }),
    { runs: 40, steps: 12, cover: ["empty"] },
  );
});

rootContext("a pack", ({ property }) => {
  const entry = fc.record({
    module: fc.constantFrom("a.js", "é\n.js"),
    sourceDigest: name,
    code: fc.uint8Array(),
  });
  property(
    "keeps the two texts of each module that were added last, through being written and read",
    { entries: fc.array(entry) },
    (_, { entries }) => {
      const pack = entries.reduce((old, each) => {
        old.add(each);
        return new Pack(old.toBytes());
      }, new Pack());
      for (const { module, sourceDigest } of entries) {
        const own = entries.filter((each) => each.module === module).toReversed();
        const kept = [...new Set(own.map((each) => each.sourceDigest))].slice(0, 2);
        const expected = kept.includes(sourceDigest)
          ? [...own.find((each) => each.sourceDigest === sourceDigest).code]
          : undefined;
        expect(pack.find(module, sourceDigest)?.toJSON().data).toEqual(expected);
      }
    },
  );
});

test("another version or build of the package reads none of its entries", () => {
  const project = new Project({});
  fs.cpSync(installed("minutest-jest", "dist", "util"), project.path("dist/util"), { recursive: true });
  const readAs = (version, build) => {
    project.write({ "package.json": { version }, "dist/build.json": JSON.stringify(build) });
    const script = `const cache = require("./dist/util/cache").Cache.open(".cache", "topic");
      console.log(cache.readJson("key")); cache.writeJson("key", "kept");`;
    return project.node(["-e", script]).output.trim();
  };
  expect(readAs("1.0.0", "a")).toBe("undefined");
  expect(readAs("1.0.0", "a")).toBe("kept");
  expect(readAs("1.0.1", "a")).toBe("undefined");
  expect(readAs("1.0.0", "b")).toBe("undefined");
});
