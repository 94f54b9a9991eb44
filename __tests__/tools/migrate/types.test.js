const { convert } = require("../../../dist/tools/migrate/convert");
const { Project, TSCONFIG, installed } = require("../../support/project");

const converted = (source) => convert(source, "a.test.ts").output.replace(/^import .*\n\n/, "");

/** The codes of tsc's errors in each file. */
function errorsIn(files) {
  const project = new Project({ ...files, "tsconfig.json": TSCONFIG });
  const { stdout } = project.node([
    installed("typescript7", "lib", "tsc.js"),
    "--noEmit",
    "--pretty",
    "false",
  ]);
  const codesIn = (name) =>
    [...stdout.matchAll(new RegExp(`^${name}\\(.*(TS\\d+)`, "gm"))].map((each) => each[1]);
  return Object.fromEntries(Object.keys(files).map((name) => [name, codesIn(name)]));
}

const nested = (opening) => `describe("outer", () => {
  let size: number;
  let unit: string;
  beforeEach(() => {
    size = 1;
    unit = "m";
  });
  it("s", () => expect(size + unit).toBe("1m"));
  ${opening}("inner", () => {
    let note: { id: string };
    beforeEach(() => {
      note = { id: "1" };
    });
    it("t", () => expect(note.id).toBe("1"));
  });
});
`;

test("the compiler sees a field that a nested factory leaves out, and a factory that is removed", () => {
  const [plain, table] = ["describe", "describe.each([1])"].map(
    (each) => convert(nested(each), "a.test.ts").output,
  );
  expect(
    errorsIn({
      "plain.ts": plain,
      "left-out.ts": plain.replace("{ note: ()", "{ other: ()"),
      "removed.ts": plain.replace(/{ note: .*\) }, /, ""),
      "table.ts": table,
      "left-out-of-table.ts": table.replace(/\.\.\.parent, note[^\n]*/, "...parent }));"),
    }),
  ).toEqual({
    "plain.ts": [],
    "left-out.ts": ["TS2339"],
    "removed.ts": ["TS2339"],
    "table.ts": [],
    "left-out-of-table.ts": [expect.any(String)],
  });
});

test("a type is the user's own, once, on the variable, and is not narrowed to the first value", () => {
  const source = `type Mode = "on" | "off";
describe("a title that is far too long to make a name of", () => {
  let spy: jest.SpyInstance;
  let mode: Mode;
  let last: string | null;
  beforeEach(() => {
    spy = jest.spyOn(console, "log");
    spy.mockReturnValue(undefined);
    mode = "on";
    last = null;
  });
  it("t", () => expect([spy, mode === "off", last?.length]).toHaveLength(3));
});
`;
  expect(converted(source)).toContain(`function setUp() {
  const spy: jest.SpyInstance = jest.spyOn(console, "log");
  spy.mockReturnValue(undefined);
  const mode = "on" as Mode;
  const last = null as string | null;
  return { spy, mode, last };
}
`);
  expect(errorsIn({ "a.ts": convert(source, "a.test.ts").output })).toEqual({ "a.ts": [] });
});

test("what a factory needs from its block goes ahead of it, with its comments, and a template keeps its text", () => {
  expect(
    converted(`describe("d", () => {
  /** A row. */
  type Row = string[];
  function width() { return 2; } // cells
  const unused = 1;
  let row: Row;

  // Fresh each time.
  beforeEach(() => {
    row = split(\`a
      b\`, width);
  }, width() * 1000);

  it("t", () => expect(row, unused));
});
`),
  ).toBe(`/** A row. */
type Row = string[];
function width() { return 2; } // cells

// Fresh each time.
function setUp() {
  const row: Row = split(\`a
      b\`, width);
  return { row };
}

describe("d", setUp, ({ it }) => {
  const unused = 1;

  it("t", ({ row }) => expect(row, unused));
}, width() * 1000);
`);
});

const needing = (declarations) => `describe("d", () => {
  ${declarations}
  let row: Row;
  beforeEach(() => {
    row = make(width);
  });
  it("t", () => use(row));
});
`;

test.each([
  ["a variable", needing("const width = 2;")],
  ["a name that is taken outside", `const width = 1;\n${needing("function width() {}")}`],
])("a root states its type where its factory needs %s", (_, source) => {
  expect(converted(source)).toContain('describe<{ row: Row }>("d", ({ fixture, it })');
});

test("a factory stays inside a region that a comment opens, and above a comment on its describe", () => {
  const source = `first();\n// generator-ignore-start\n// About d.\n${needing("")}`;
  expect(converted(source)).toMatch(/ignore-start\nfunction setUp[^]*\n\/\/ About d.\ndescribe\(/);
});

test.each([
  ["import Done = jest.DoneCallback;", ""],
  ['import type { Done } from "./types";', ""],
  ['import { Done, make } from "./types";', 'import { make } from "./types";\n'],
])("what only typed done is no longer imported: %s", (line, left) => {
  const source = `import "./first";\n${line}\n${needing('it("u", (done: Done) => done());')}`;
  expect(convert(source, "a.test.ts").output).toContain(`import "./first";\n${left}// Waits`);
});

const belowShelf = (declarations, setUp, body = "use(a, b)") => `describe("outer", () => {
  let shelf: string[];
  beforeEach(() => {
    shelf = [];
  });
  it("s", () => {
    const fruit = "pear";
    use(shelf, fruit);
  });
  describe("inner", () => {
    ${declarations}
    beforeEach(async () => {
      ${setUp}
    });
    it("t", async () => ${body});
  });
});
`;

test("a name that only a neighbouring test has for itself does not keep a function in its block", () => {
  const output = converted(
    belowShelf("function fruit() {}\n    let a: number;", "a = shelf.push(fruit);", "expect(a)"),
  );
  expect(output).toContain(
    '  });\n  function fruit() {}\n\n  describe("inner", { a: ({ shelf }): number => shelf.push(fruit) }, ({ it }) => {',
  );
});

test("independent fields become an object, in the order of their assignments", () => {
  expect(
    converted(
      belowShelf(
        "let a: Item, b: Map<string, number>;",
        "b = new Map<string, number>();\n      a = await find(shelf, 'a long name');",
      ),
    ),
  ).toContain(`  describe("inner", {
    b: () => new Map<string, number>(),
    a: async ({ shelf }): Promise<Item> => await find(shelf, 'a long name'),
  }, ({ it }) => {`);
});

test.each([
  ["one field needs another", "let a: number, b: number;", "a = 1; b = a + 1;"],
  ["the hook does more", "let a: number, b: number;", "a = 1; b = 2; shelf.pop();"],
  [
    "a field of the parent's is replaced",
    "let a: number, b: number;",
    "a = 1; b = 2; shelf = ['x'];",
    "use(a, b, shelf)",
  ],
  ["a comment would be lost", "let a: number, b: number;", "a = 1; /* Why. */ b = 2;"],
  ["a variable holds a promise", "let a: Promise<number>, b: number;", "a = load(); b = 2;"],
  ["a variable's type says nothing", "let a: any, b: number;", "a = load(); b = 2;"],
  ["a test awaits a variable", "let a: Test, b: number;", "a = request(); b = 2;", "use(await a.expect(b))"],
])("a factory stays a function if %s", (_, ...parts) => {
  expect(converted(belowShelf(...parts))).toMatch(/describe\("inner", async \(.*\) => {/);
});

test("a variable that no beforeEach assigns is listed as one that stays", () => {
  const { stayed } = convert(
    needing("let width: number;\n  beforeAll(() => {\n    width = 1;\n  });"),
    "a.test.ts",
  );
  expect(stayed).toEqual([
    { line: 2, reason: '"width" is assigned in beforeAll, and in no beforeEach (line 4)' },
  ]);
});

describe("a comment that heads a file's own beforeEach", () => {
  const source = `let basket;

// ---- One apple ----

beforeEach(() => {
  basket = ["apple"];
});

afterEach(() => {
  jest.restoreAllMocks();
});

describe("d", () => {
  it("t", () => use(basket));
});
`;

  test("heads the function that is written in its place", () => {
    expect(converted(source.replace("basket;", "basket: string[];"))).toMatch(
      /^\/\/ ---- One apple ----\n\nfunction setUp\(\) {[^]*?\n}\n\nafterEach\(/,
    );
  });

  test("goes with it into the describe, in JavaScript", () => {
    expect(convert(source, "a.test.js").output).toMatch(
      /afterEach[^]*=> {\n {2}\/\/ ---- One apple ----\n\n {2}fixture\(/,
    );
  });
});

test("a helper that needs much of the fixture takes its type from the factory", () => {
  const output = converted(`describe("d", () => {
  let database: DatabaseConnection;
  let repository: OrderRepository;
  beforeEach(async () => {
    database = await connect();
    repository = new OrderRepository(database);
  });
  const count = () => repository.count(database);
  it("t", () => use(count()));
});
`);
  expect(output).toContain("type Fixture = Awaited<ReturnType<typeof setUp>>;");
  expect(output).toContain("const count = ({ database, repository }: Fixture) =>");
});

test("a type that a stated fixture needs moves out of its describe, unless it cannot", () => {
  const typed = (declarations) => needing(declarations).replace("describe(", "describe.each([1])(");
  expect(converted(typed("// A row.\n  type Row = Cell[];\n  interface Cell {}"))).toMatch(
    /^\/\/ A row.\ntype Row = Cell\[\];\ninterface Cell {}\n\ndescribe.each\(\[1\]\)<{ row: Row }>/,
  );
  const { stayed } = convert(typed("const cell = 1;\n  type Row = (typeof cell)[];"), "a.test.ts");
  expect(stayed[0].reason).toContain('needs "cell", which cannot be moved');
});
