const { rootContext } = require("minutest-jest");

const { bytesToWrite, textOf } = globalThis.requireBuilt("jest/file/approvals/content");
const { differenceOf } = globalThis.requireBuilt("jest/file/approvals/difference");

/** In place of Jest's diff: the size and the ends of each line or side that it is given. */
function outline(approved, received, options) {
  const brief = (line) => (line.length > 12 ? `${line.slice(0, 3)}(${line.length})${line.slice(-3)}` : line);
  const side = (lines) => (lines.length > 9 ? `${lines[0]} to ${lines.at(-1)}` : lines.map(brief).join(" "));
  return [Object.values(options), ...[approved, received].map((text) => side(text.split("\n")))].join(" | ");
}

const lines = (count, change = {}) =>
  Array.from({ length: count }, (_, at) => change[at + 1] ?? `l${at + 1}`).join("\n");
const wide = (length, at) => "w".repeat(at) + "X".padEnd(length - at, "w");
const PAIRS = {
  "a short text": [lines(3), lines(3, { 2: "X" })],
  "a line more": [lines(2), lines(3)],
  "a line fewer": [lines(3), lines(2)],
  "line 6": [lines(8), lines(8, { 6: "X" })],
  "line 7": [lines(8), lines(8, { 7: "X" })],
  "a line of 200": ["w".repeat(200), wide(200, 150)],
  "a wider line, among others": [
    lines(9, { 7: wide(300, 0), 8: "w".repeat(400) }),
    lines(9, { 7: wide(300, 0), 8: wide(400, 100) }),
  ],
  "only the approved line is wide": ["w".repeat(300), "w".repeat(100)],
  "only the received line is wide": ["w".repeat(100), "w".repeat(300)],
  "1000 lines": [lines(1000), lines(1000, { 1: "X" })],
  "1001 lines on one side": [lines(1001), "X"],
  "a line break more": ["a", "a\n"],
  "a line break fewer": ["a\n", "a"],
  bytes: [Buffer.from("abc"), Buffer.from("abcd")],
  "text and its UTF-16": [Buffer.from("\uFEFFa", "utf16le"), "a"],
};

rootContext("a difference", ({ test }) => {
  test("shows where it starts, in bounded space", (_, t) => {
    const entries = Object.entries(PAIRS).map(
      ([name, pair]) => `# ${name}\n${differenceOf(...pair, outline, "Approved", String).text}\n`,
    );
    t.approve("approved/differences.txt", entries.join(""));
  });

  test.each([
    [100, /l100$/],
    [101, /l100\n…a diff is cut at 100 lines/],
  ])("of %i lines is cut after 100", (_, count, ending) => {
    expect(differenceOf("a", "b", () => lines(count), "Approved", String).text).toMatch(ending);
  });
});

test.each([
  ["fffe3030", undefined],
  ["c3", undefined],
  ["efbbbf300d0a", "0\n"],
  ["300d", "0\r"],
])("the bytes %s are the text %j", (hex, text) => expect(textOf(Buffer.from(hex, "hex"))).toBe(text));

test("a file that was no text lends a new text nothing", () => {
  expect(String(bytesToWrite("a\n", Buffer.from([0xff, 13, 10])))).toBe("a\n");
});
