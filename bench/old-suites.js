// Suites as teams have them before they move a single test. Each function gives the text of file number `n`.

const five = (test) => Array.from({ length: 5 }, (_, index) => test(index)).join("\n");

/** Vitest runs the same text with `import` in place of `require`. */
const asModule = (text) => text.replace(/^const (.*) = require\((".*")\);/gm, "import $1 from $2;");

const react = (n) => `const { createElement, useState } = require("react");
const { fireEvent, render, screen } = require("@testing-library/react");

function Counter({ start }) {
  const [count, setCount] = useState(start);
  return createElement("button", { onClick: () => setCount(count + 1) }, "count " + count);
}

${five(
  (index) => `test("counts ${n}.${index}", () => {
  render(createElement(Counter, { start: ${index} }));
  fireEvent.click(screen.getByRole("button"));
  expect(screen.getByText("count ${index + 1}")).toBeTruthy();
});`,
)}`;

const nest = (n) => `const { Controller, Get } = require("@nestjs/common");
const { Test } = require("@nestjs/testing");
const request = require("supertest");

class Hello {
  greet() { return "hello ${n}"; }
}
Get()(Hello.prototype, "greet", Object.getOwnPropertyDescriptor(Hello.prototype, "greet"));
Controller()(Hello);

let app;
beforeEach(async () => {
  const module = await Test.createTestingModule({ controllers: [Hello] }).compile();
  app = await module.createNestApplication().init();
});
afterEach(() => app.close());

${five((index) => `test("greets ${index}", () => request(app.getHttpServer()).get("/").expect(200, "hello ${n}"));`)}`;

const mui = (n) => `const { createElement } = require("react");
const { Button } = require("@mui/material");
const { render, screen } = require("@testing-library/react");

test("shows button ${n}", () => {
  render(createElement(Button, null, "Go"));
  expect(screen.getByText("Go")).toBeTruthy();
});`;

const trivial = (n) =>
  five((index) => `test("adds ${index}", () => expect(${n} + ${index}).toBe(${n + index}));`);

const ES_PACKAGES = [
  ...["@faker-js/faker", "camelcase", "chalk", "lodash-es", "marked"],
  ...["nanoid", "p-limit", "pretty-bytes", "query-string", "uuid"],
];

const THEIR_DEPENDENCIES = [
  "d3[^/]*",
  "delaunator",
  "internmap",
  "robust-predicates",
  "decode-uri-component",
  "filter-obj",
  "split-on-first",
  "yocto-queue",
];

const esPackages = ES_PACKAGES.map(
  (name) => `test("${name}", () => expect(Object.keys(require("${name}")).length).toBeGreaterThan(0));`,
).join("\n");

const lodashAndD3 = (n) => `const { chunk } = require("lodash-es");
const { max } = require("d3");

test("finds the largest ${n}", () => expect(max(chunk([1, ${n}, 99], 3)[0])).toBe(99));`;

module.exports = {
  lodashAndD3,
  ES_PACKAGES,
  THEIR_DEPENDENCIES,
  asModule,
  esPackages,
  mui,
  nest,
  react,
  trivial,
};
