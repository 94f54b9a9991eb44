const { inlineProject, onceForFile } = require("../../support/project");

const SECRET = "s3cr/et+v@lue-0123456789";
const SPELLINGS = [
  SECRET,
  encodeURIComponent(SECRET),
  Buffer.from(`u:${SECRET}`).toString("base64").slice(4, -4),
];
const FAILURES = {
  "a copy of the variables": 'test("@", { env: () => ({ ...process.env }) }, no)',
  "a bare string": 'test("@", { list: () => [value] }, no)',
  "a text": 'test("@", { text: () => "to " + value + " now" }, no)',
  "a key": 'test("@", { map: () => new Map([[value, { [value]: 1 }]]) }, no)',
  "a URL": 'test("@", { url: () => "https://a.test/?k=" + encodeURIComponent(value) }, no)',
  base64: 'test("@", { header: () => Buffer.from("u:" + value).toString("base64") }, no)',
  "a mock's call": 'test("@", { mock: () => { const mock = jest.fn(); mock(value); return mock; } }, no)',
  "a deleted variable": 'test("@", { kept: () => (delete process.env.OTHER, value + "2") }, no)',
  "a data point": 'b.theory("@", { point: [value] }, no)',
  "a generated value": 'b.property("@", { a: require("minutest-jest/fast-check").constant(value) }, no)',
  "a poll's result": 'b.test("@", (_, t) => t.eventually(() => { throw value; }, { timeout: 20 }))',
};

const failed = onceForFile(() =>
  inlineProject(`rootContext("c", () => ({}), (b) => {
    const value = process.env.BILLING, no = () => false;
    const test = (name, fields, body) => b.describe(name, fields, (inner) => inner.test(name, body));
    ${Object.entries(FAILURES)
      .map(([name, call]) => call.replace("@", name))
      .join(";\n")};
    test("harmless", { tokens: () => ["a"], token: () => 7, mode: () => process.env.NODE_ENV, home: () => process.env.FOLDER }, no);
    b.test("expect", () => expect(value).toBe(""));
  });`).jest(["--ci", "--noStackTrace"], {
    BILLING: SECRET,
    OTHER: `${SECRET}2`,
    FOLDER: "/usr/share/a-folder",
  }),
);

test.each(Object.keys(FAILURES))("a variable's value is not printed for %s", (name) => {
  const message = failed().messages[name];
  expect(message).toMatch(/\[masked\]|process\.env/);
  for (const spelling of SPELLINGS) expect(message).not.toContain(spelling);
});

test("harmless values are shown, and so is what the user's own expect prints", () => {
  expect(failed().messages.harmless).toMatch(
    /"tokens": \["a"\],\s+"token": 7,\s+"mode": "test",\s+"home": "\/usr\/share\/a-folder"/,
  );
  expect(failed().messages.expect).toContain(SECRET);
});
