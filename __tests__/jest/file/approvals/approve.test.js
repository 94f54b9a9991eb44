const fs = require("node:fs");
const { HEADER, Project, expectAllToPass, inlineProject } = require("../../../support/project");

const WRITE = ["--ci=false"];
const projectWith = (tests, files = {}, config = {}) =>
  inlineProject(
    `rootContext("c", ({ approve, property, shared, test, theory }) => { ${tests} });`,
    config,
  ).write(files);
const totalsOf = ({ report: { snapshot } }) => {
  const { added, matched, unmatched, updated, unchecked } = snapshot;
  return Object.fromEntries(
    Object.entries({ added, matched, unmatched, updated, unchecked }).filter(([, count]) => count > 0),
  );
};

describe("t.approve", () => {
  test("follows Jest's snapshots: not written under --ci, then written, matched, refused and updated", () => {
    const project = projectWith(`test("t", (_, t) => {
      expect.assertions(1);
      t.approve("out/a.txt", "one\\n" + (process.env.WORD ?? "two") + "\\n");
      log("went on");
    });`);
    const missing = project.jest();
    expect([missing.messages.t, totalsOf(missing), project.read("out/a.txt")]).toEqual([
      expect.stringMatching(/out\/a\.txt does not exist.*jest -u/),
      { unmatched: 1 },
      undefined,
    ]);
    expect([totalsOf(project.jest(WRITE)), project.read("out/a.txt")]).toEqual([{ added: 1 }, "one\ntwo\n"]);
    const matched = project.jest();
    expectAllToPass(matched, 1);
    expect([totalsOf(matched), matched.tests[0].numPassingAsserts]).toEqual([{ matched: 1 }, 1]);
    const changed = project.jest(WRITE, { WORD: "three" });
    expect(changed.messages.t).toMatch(
      /differs from the approved file out\/a\.txt[^]*\n {2}one\n- two\n\+ three\n[^]*a\.test\.js:3/,
    );
    expect([changed.log, project.read("out/a.txt")]).toEqual([["went on"], "one\ntwo\n"]);
    expect([totalsOf(project.jest(["-u"], { WORD: "three" })), project.read("out/a.txt")]).toEqual([
      { updated: 1 },
      "one\nthree\n",
    ]);
  });

  test("bytes are bytes, and other values are printed with the project's serializers and format", () => {
    const project = projectWith(
      `expect.addSnapshotSerializer({ test: (value) => value?.pence, serialize: ({ pence }) => pence + "p" });
      test("t", (_, t) => {
        const bytes = Uint8Array.of(9, 13, 10, 255);
        t.approve("view", bytes.subarray(1));
        t.approve("buffer", bytes.buffer);
        bytes.fill(0);
        t.approve("value", { price: { pence: 5 } });
        t.approve("half", "\\ud83d");
        t.approve("empty", "");
      });`,
      {},
      { snapshotFormat: { printBasicPrototype: true } },
    );
    expectAllToPass(project.jest(WRITE), 1);
    expect(["view", "buffer"].map((name) => fs.readFileSync(project.path(name), "hex"))).toEqual([
      "0d0aff",
      "090d0aff",
    ]);
    expect([project.read("value"), project.read("empty"), project.read("__snapshots__")]).toEqual([
      'Object {\n  "price": 5p,\n}\n',
      "",
      undefined,
    ]);
    expect(totalsOf(project.jest())).toEqual({ matched: 5 });
    expect(project.write({ view: Buffer.from("0aff", "hex") }).jest().messages.t).toContain(
      "Approved: 2 bytes. Received: 3 bytes. They first differ at offset 0.",
    );
  });

  test("line ends and a byte-order mark do not count, and an update keeps them, a link and the permissions", () => {
    const project = projectWith(
      `test("t", (_, t) => ["dos", "link", "dangling"].forEach((name) => t.approve(name, process.env.TEXT)));`,
      {
        dos: "\uFEFFa\r\nb",
        target: "a\nb",
      },
    );
    fs.chmodSync(project.path("target"), 0o640);
    fs.symlinkSync("target", project.path("link"));
    fs.symlinkSync("made", project.path("dangling"));
    expect(totalsOf(project.jest(WRITE, { TEXT: "\uFEFFa\r\nb" }))).toEqual({ matched: 2, added: 1 });
    project.jest(["-u"], { TEXT: "a\nc" });
    expect(["dos", "target", "made"].map((name) => project.read(name))).toEqual([
      "\uFEFFa\r\nc",
      "a\nc",
      "a\nc",
    ]);
    expect(fs.statSync(project.path("target")).mode & 0o777).toBe(0o640);
  });

  test("retries, polls, time-outs, concurrent tests, theories and .failing keep to the rules of snapshots", () => {
    const project = projectWith(
      `test("retried", (_, t) => { t.approve("retried", "attempt " + t.attempt); t.approve("only in " + t.attempt, ""); return t.attempt > 1; }, { retries: 1 });
      for (const n of [1, 2]) test.concurrent("beside " + n, async (_, t) => { t.approve("beside " + n, "" + t.attempt); await sleep(20); expect(t.attempt).toBe(n); }, { retries: 1 });
      test("polls", (_, t) => { let n = 0; return t.eventually(() => t.approve("polled", n++ < 2 ? "queued" : "done"), { interval: 1 }); });
      test("settles", (_, t) => { let n = 0; return t.eventually(() => t.approve("settled", n++ < 1 ? "queued" : "done"), { interval: 1, timeout: 50 }); });
      test("late", async (_, t) => { if (t.attempt === 1) await sleep(1100); t.approve("late", "" + t.attempt); }, { retries: 1, timeout: 1000 });
      test("waits", () => sleep(150));
      theory("cases", { n: [1, 2] }, (_, { n }, t) => { t.approve("case " + n, n); t.approve("same", "in each"); });
      test.failing("known", (_, t) => t.approve("known", "wrong"));
      test.skip("skipped", (_, t) => t.approve("skipped", "new"));`,
      { polled: "done", known: "right", skipped: "old" },
    );
    const run = project.jest(["-u"]);
    expect(run.status === 0 ? "" : run.output).toBe("");
    const names = [
      "retried",
      "only in 1",
      "beside 1",
      "beside 2",
      "polled",
      "settled",
      "late",
      "case 2",
      "same",
      "known",
      "skipped",
    ];
    expect(names.map((name) => project.read(name))).toEqual([
      "attempt 2",
      undefined,
      "1",
      "2",
      "done",
      "done",
      "2",
      "2\n",
      "in each",
      "right",
      "old",
    ]);
    expect(totalsOf(run)).toEqual({ added: 9, matched: 1 });
  });

  test("mistakes are named, and write nothing", () => {
    const mistakes = {
      twice: ['{ t.approve("twice", "a"); t.approve("./twice", "b"); }', /two different values[^]*- Earlier/],
      folder: ['t.approve(".", "a")', /cannot be read: EISDIR/],
      itself: ['t.approve("a.test.js", "a")', /is the test file itself/],
      promise: ['t.approve("promise", Promise.resolve())', /Write t\.approve\(file, await/],
      path: ['t.approve("", "a")', /was not given a file's path/],
      wide: ["wide()", /outside a test/],
      climbs: ['t.approve("out/" + "../source.js", "a")', /has \.\. after a name/],
      outside: ['t.approve("../outside", "a")', /is outside Jest's rootDir/],
      loaded: ['{ require("./source"); t.approve("source.js", "a"); }', /a module that the test has loaded/],
      snapshot: ['t.approve("a.snap", "a")', /would be deleted by jest -u/],
      opaque: [
        't.approve("opaque", [new URL("a:b")].map(() => new (class A { #a; m() {} })()))',
        /an instance of A, whose content/,
      ],
      map: [
        't.approve("map.json", { a: new Map([[1, 2]]) })',
        /an instance of Map, whose content would not show in JSON/,
      ],
    };
    const project = projectWith(`const wide = shared((t) => t.approve("wide", "a"));
      ${Object.entries(mistakes)
        .map(([title, [body]]) => `test("${title}", (_, t) => ${body});`)
        .join("\n")}
      property("property", { n: require("minutest-jest/fast-check").nat() }, (_, __, t) => t.approve("property", "a"));`);
    const { messages } = project.write({ "source.js": "// mine" }).jest(["-u"]);
    expect(project.read("source.js")).toBe("// mine");
    for (const [title, [, pattern]] of Object.entries(mistakes)) expect(messages[title]).toMatch(pattern);
    expect(messages.property).toContain("Approve in a theory or a test");
    expect(
      ["twice", "promise", "wide", "property", "../outside", "a.snap", "opaque", "map.json"].filter(
        (name) => project.read(name) !== undefined,
      ),
    ).toEqual([]);
  });

  test("a file that cannot be written fails the test file, and keeps what it had", () => {
    const project = projectWith(
      'test("t", (_, t) => { t.approve("locked", "new"); t.approve("free", "new"); });',
      { locked: "old" },
    );
    fs.chmodSync(project.path("locked"), 0o444);
    const run = project.jest(["-u"]);
    expect([run.status, project.read("locked"), project.read("free")]).toEqual([1, "old", "new"]);
    expect(run.output).toContain(
      "The approved file locked cannot be written, and is as it was: it is read-only.",
    );
  });

  test("each form that 0.4.0 stored still matches, and -u turns a snapshot in a .json file into JSON", () => {
    const stored = {
      "text.txt": "a\n",
      "dos.txt": "\uFEFFa\r\n",
      bytes: Buffer.of(0, 255),
      "value.txt": '{\n  "a": [\n    1,\n  ],\n}\n',
    };
    const project = projectWith(
      `test("t", (_, t) => {
        for (const name of ["text.txt", "dos.txt"]) t.approve(name, "a\\n");
        t.approve("bytes", Uint8Array.of(0, 255));
        for (const name of ["value.txt", "value.json"]) t.approve(name, { a: [1] });
      });`,
      { ...stored, "value.json": stored["value.txt"] },
    );
    expect(totalsOf(project.jest())).toEqual({ matched: 5 });
    const updated = project.jest(["-u"]);
    expect(totalsOf(updated)).toEqual({ matched: 4, updated: 1 });
    expect(updated.output).toContain("minutest-jest: updated value.json");
    expect(JSON.parse(project.read("value.json"))).toEqual({ a: [1] });
  });

  test("a lone CR is content, and bytes that differ are kept in the cache", () => {
    const project = projectWith(
      'test("cr", (_, t) => t.approve("cr", "a\\rb")); test("bytes", (_, t) => t.approve("bytes", Uint8Array.of(255)));',
      { cr: "a\nb", bytes: Buffer.of(254) },
    );
    const { statuses, messages } = project.jest();
    expect(statuses.cr).toBe("failed");
    expect(fs.readFileSync(/The received value is in (.*)/.exec(messages.bytes)[1], "hex")).toBe("ff");
  });

  test("a failing test does not keep a file's owner from writing it, and an edit made meanwhile stays", () => {
    const project = projectWith(
      `test.failing("known", (_, t) => t.approve("owned", "wrong"));
      test("owner", (_, t) => t.approve("owned", "right"));
      test("edited", (_, t) => { t.approve("edited", "new"); require("fs").writeFileSync("edited", "saved meanwhile"); });`,
      { owned: "old", edited: "old" },
    );
    expect(project.jest(["-u"]).output).toContain(
      "edited cannot be written, and is as it was: it was edited meanwhile",
    );
    expect(project.read("owned")).toBe("right");
    expect(project.read("edited")).toBe("saved meanwhile");
  });

  test("a diff is bounded, and shows the first difference wherever that is", () => {
    const lines = (word) => Array.from({ length: 50_000 }, (_, n) => (n < 30_000 ? n : word + n)).join("\n");
    const { messages } = projectWith(
      `for (const name of ["long", "wide", "end", "start", "latin"])
        test(name, (_, t) => t.approve(name, require("fs").readFileSync(name + ".new", "utf8")));`,
      {
        ...{ long: lines("old"), "long.new": lines("new") },
        ...{ wide: `${"x".repeat(1e6)}old`, "wide.new": `${"x".repeat(1e6)}new` },
        ...{ end: "a\n", "end.new": "a", start: "a", "start.new": "a\n" },
        ...{ latin: Buffer.from("é", "latin1"), "latin.new": "\uFFFD" },
      },
    ).jest();
    expect(messages.long).toMatch(
      / 29995\n[^]*- old30000\n[^]*cut at 100 lines[^]*on line 30001, at column 1\. This excerpt starts at line 29996/,
    );
    expect(messages.wide).toMatch(/- …x{50}old\n\+ …x{50}new\n.*column 1000001/);
    expect(Math.max(messages.long.length, messages.wide.length)).toBeLessThan(3000);
    expect([messages.end, messages.start, messages.latin]).toEqual(
      ["the file has", "the file lacks", "is not UTF-8"].map((part) => expect.stringContaining(part)),
    );
  });
});

describe("approve", () => {
  const SHOUTS =
    'approve("shouts", "samples/**/*.md", async (_, { text }) => text.toUpperCase(), { extension: ".html" });';

  test("has a test for each input, sorted, whatever its name and however it was saved", () => {
    const inputs = {
      "b.md": "\uFEFFb\r\nb",
      "a [1] (é)*.md": "",
      "B.md": "b",
      "deep/c.md": "c",
      "e\u0301.md": "e",
      "other.txt": "",
    };
    const project = projectWith(
      SHOUTS,
      Object.fromEntries(Object.entries(inputs).map(([name, text]) => [`samples/${name}`, text])),
    );
    fs.symlinkSync("B.md", project.path("samples/link.md"));
    const titles = ["B.md", "a [1] (é)*.md", "b.md", "deep/c.md", "link.md", "é.md"];
    expect(project.jest(WRITE).tests.map(({ fullName }) => fullName)).toEqual(
      titles.map((title) => `c shouts ${title}`),
    );
    expect(
      ["b.md", "deep/c.md", "link.md"].map((name) => project.read(`samples/${name}.approved.html`)),
    ).toEqual(["B\nB", "C", "B"]);
    expectAllToPass(project.jest(), 6);
    const run = project.write({ "samples/b.md": "changed" }).jest();
    expect(run.tests.filter(({ status }) => status === "failed").map(({ title }) => title)).toEqual(["b.md"]);
  });

  test("the body gets the path and the bytes, and text only of UTF-8", () => {
    const project = new Project({
      "[id]/a.test.js": `${HEADER} rootContext("c", () => "f", ({ approve }) => {
        approve("bytes", "../in/*", (f, { path, bytes }, t) => [f, path === require.resolve("../in/" + t.name), bytes instanceof Uint8Array, ...bytes].join());
        approve("text", "../in/*", (_, { text }) => text, { extension: ".text.md" });
        approve("one", "\\\\[x\\\\]/one.in", () => {});
        approve.skip("skipped", "../in/wide", () => log("ran"));
      });`,
      "in/latin": Buffer.from("é", "latin1"),
      "in/wide": Buffer.from("\uFEFFa", "utf16le"),
      "[id]/[x]/one.in": "",
    });
    project.jest(WRITE);
    const run = project.jest(WRITE);
    expect(
      run.tests.map(({ title, status, failureMessages }) => [title, failureMessages[0] ?? status]),
    ).toEqual([
      ["latin", "passed"],
      ["wide", "passed"],
      ["latin", expect.stringMatching(/latin has no text, because it is not UTF-8.*read its bytes/)],
      ["wide", expect.stringContaining("not UTF-8")],
      ["one.in", expect.stringContaining("returned nothing")],
      ["wide", "pending"],
    ]);
    expect([project.read("in/latin.approved.txt"), run.log]).toEqual(["f,true,true,233", []]);
  });

  test("an approved file whose sample has gone is obsolete when every test has run, and is never deleted", () => {
    const files = [
      "a.md",
      "a.md.approved.html",
      "gone.txt.approved.html",
      "claimed.md.approved.html",
      "gone.md.approved.html",
    ];
    const project = projectWith(
      `${SHOUTS} test("claims", (_, t) => t.approve("samples/claimed.md.approved.html", "")); test.todo("later");
      ({ skip: () => test.skip("t", () => {}), only: () => test.only("t", () => {}), fail: () => test("t", () => false),
         assume: () => test("t", () => assume(false)) })[process.env.ADD]?.();`,
      Object.fromEntries(files.map((name) => [`samples/${name}`, ""])),
    );
    const reported = project.jest();
    expect(totalsOf(reported)).toEqual({ matched: 2, unchecked: 1 });
    expect(reported.output).toMatch(
      /samples\/gone\.md\.approved\.html is named as an approved file.*Delete it/,
    );
    const partial = [
      [["-t", "shouts"]],
      [["--shard=1/1"]],
      [["a.test"]],
      ...["skip", "only", "fail", "assume"].map((ADD) => [[], { ADD }]),
    ];
    for (const [flags, env] of partial)
      expect(project.jest(["-u", ...flags], env).output).not.toContain("is named as");
    expect(project.jest(["-u"]).output).toContain("gone.md.approved.html is named as");
    expect(fs.readdirSync(project.path("samples")).sort()).toEqual(files.toSorted());
  });

  test("a sample may have .approved in its name", () => {
    const project = projectWith('approve("a", "*.in", (_, { text }) => text);', {
      "payment.approved.in": "mine",
    });
    expect(project.jest(["-u"]).statuses).toEqual({ "payment.approved.in": "passed" });
    expect(project.read("payment.approved.in")).toBe("mine");
  });

  test("a file that another test file approves is no orphan, with no cache, and may have only one value", () => {
    const owned = "samples/extra.md.approved.html";
    const owner = (text) =>
      `${HEADER} rootContext("b", ({ test }) => { test("t", (_, t) => t.approve("${owned}", "${text}")); });`;
    const project = projectWith(SHOUTS, {
      "samples/a.md": "",
      "samples/a.md.approved.html": "",
      [owned]: "mine",
      "b.test.js": owner("mine"),
    });
    const run = project.jest(["-u", "--no-cache", "--maxWorkers=2"]);
    expectAllToPass(run, 2);
    expect(totalsOf(run)).toEqual({ matched: 2 });
    const twice = project.write({ "c.test.js": owner("theirs") }).jest(["-u"]);
    expect(twice.status).toBe(1);
    expect(twice.output).toMatch(
      /extra\.md\.approved\.html was given two different values, by "b t" in [bc]\.test\.js and by/,
    );
  });

  test.each([
    ['approve("a", "none/*.md", f)', /found no input for "none\/\*\.md" in .*none, so/],
    ['approve("a", "!*.md", f)', /as its glob/],
    ['approve("a", "*.js", f, { extension: "html" })', /with its dot/],
    ['approve("a", "*.js", f, { extension: ".a/../b" })', /with its dot/],
  ])("%s is refused", (call, message) => {
    const project = projectWith(`const f = () => ""; ${call}`, { "none/a.md.approved.txt": "" });
    expect([project.jest(["-u"]).output, project.read("none/a.md.approved.txt")]).toEqual([
      expect.stringMatching(message),
      "",
    ]);
  });
});

test("approveSpec approves the declared tree as Markdown, whatever runs, with titles as text", () => {
  const project =
    inlineProject(`rootContext("Shop", ({ approveSpec, context, scenario, test, theory, transform }) => {
    approveSpec("shop.md");
    context.skip("<b>Later</b>", () => test("1. *a* [b](c) &amp; \`d\` #1\\n- www.e.com $2", () => {}));
    scenario("Paying", (s) => s.Given("a_b", () => {}).Then("done", () => {}));
    test("- sells", () => {});
    test.todo("");
    theory("adds", { n: [1, "a"], many: Array(52).fill(0) }, () => {});
    rootContext(({ test }) => test.skip("nameless", () => {}));
    context("Twice", () => { transform((node) => ({ ...node, name: "again" })); scenario("s", (s) => s.When("x", () => {})); });
    if (process.env.MORE) test("new", () => {});
  });
  rootContext(({ approveSpec, context }) => { approveSpec("bare.md"); context("Only", () => it("old", () => {})); });`);
  project.jest([...WRITE, "-t", "sells", "--randomize"]);
  expect(project.read("shop.md").split("\n")).toEqual([
    ...[
      "# Shop",
      "",
      "- \\- sells",
      "- (untitled) _(to do)_",
      "- adds",
      '  - n: 1, "a"',
      `  - many: ${"0, ".repeat(50)}and 2 more`,
      "- nameless _(skipped)_",
      "",
    ],
    ...[
      "## \\<b\\>Later\\</b\\> _(skipped)_",
      "",
      "- 1\\. \\*a\\* \\[b\\](c) \\&amp; \\`d\\` \\#1 - www\\.e.com \\$2",
      "",
    ],
    ...[
      "## Paying",
      "",
      "- **Given** a\\_b",
      "- **Then** done",
      "",
      "## Twice",
      "",
      "### s",
      "",
      "- again",
      "  - **When** x",
      "",
    ],
  ]);
  expect(project.read("bare.md")).toBe("# Only\n\n- old\n");
  expect(project.jest().status).toBe(0);
  const changed = project.jest(["--ci", "-t", "nothing has this name"], { MORE: "1" });
  expect([changed.status, changed.output]).toEqual([1, expect.stringContaining("+ - new")]);
});
