const { runFile, onceForFile } = require("../../support/project");

/** The lines from "Fixture:" to the stack. */
function printed(run, title) {
  const [above] = run.messages[title].split(/\n\s+at /);
  return above.slice(above.indexOf("Fixture: "));
}
const FAILS = `
  const shows = (title, make) =>
    rootContext(title, make, ({ test }) =>
      test(title, () => {
        throw new Error("boom");
      }),
    );`;

describe("under jsdom", () => {
  const run = onceForFile(() =>
    runFile(
      `${FAILS}
      const { createElement: h } = require("react");
      const { render } = require("@testing-library/react");
      const form = h(
        "form",
        { "data-token": "t0k3n" },
        h("input", { type: "password", defaultValue: "hunter2" }),
        h("p", null, "Hello k3y-value"),
      );
      shows("rendered", () => ({ ...render(form), apiKey: "k3y-value", save() {}, count: 1 }));
      shows("custom", () => {
        customElements.define("my-box", class extends HTMLElement {
          get outerHTML() { log("getter ran"); }
        });
        return { box: document.createElement("my-box") };
      });`,
      { testEnvironment: "jsdom" },
    ),
  );

  test("a render result shows its HTML, masked, and the other fields", () => {
    expect(printed(run(), "rendered").split("\n")).toEqual([
      "Fixture: {",
      '  "container": <div><form data-token="[masked]"><input type="password" value="[masked]"><p>Hello [masked]</p></form></div>,',
      '  "baseElement": <body>, with only the container,',
      '  "apiKey": [masked],',
      '  "count": 1,',
      '  "…": functions debug, unmount, rerender, asFragment, save, 48 queries,',
      "}",
    ]);
  });

  test("a custom element's getter does not run", () => {
    expect([printed(run(), "custom"), run().log]).toEqual(['Fixture: {"box": <my-box></my-box>}', []]);
  });
});

describe("under Node", () => {
  const run = onceForFile(() =>
    runFile(`${FAILS}
      const { EventEmitter } = require("events");
      const http = require("http");
      const pg = require("pg");
      const request = require("supertest");
      const app = (_, response) =>
        response
          .writeHead(404, { "content-type": "application/json" })
          .end('{"error":"gone","token":"t0k3n"}');
      shows("mocks", () => {
        const [save, login] = [jest.fn().mockName("save"), jest.fn()];
        [1, 2, 3, 4].forEach((n) => save(n));
        login("hunter2", { token: "t0k3n" }, "Authorization", "abc");
        return { save, login, idle: jest.fn(), password: "hunter2" };
      });
      shows("machinery", () => ({
        socket: new (require("net").Socket)(),
        client: new pg.Client("postgres://ada:hunter2@127.0.0.1:1/shop"),
        pool: new pg.Pool(),
        server: http.createServer(),
        own: Object.assign(new (class Cart extends EventEmitter {})(), { items: [1] }),
      }));
      shows("response", async () => ({ response: await request(app).get("/") }));
      rootContext("expected", async () => ({ response: await request(app).get("/") }), ({ test }) => {
        test("expected", () => request(app).get("/").expect(200));
      });
      shows("crowded", () => ({
        rows: Array.from({ length: 500 }, (_, id) => ({
          id,
          name: "row " + id,
          tags: ["a", "b"],
          note: "x".repeat(100),
        })),
        ...Object.fromEntries(Array.from({ length: 10 }, (_, n) => ["field" + n, { n }])),
        last: "seen",
      }));
      shows("wide", () => Object.fromEntries(Array.from({ length: 40 }, (_, n) => ["field" + n, n])));`),
  );

  test("a mock shows its name and latest calls, masked", () => {
    const text = printed(run(), "mocks");
    expect(text).toContain('"save": save, called 4 times, lately with [[2], [3], [4]]');
    expect(text).toContain('"idle": jest.fn(), not called');
    expect(text).toMatch(
      /called once with \[\s*\["\[masked\]", {"token": \[masked\]}, "Authorization", \[masked\]\]/,
    );
  });

  test("machinery takes a line, and the user's own emitter keeps its data", () => {
    expect(printed(run(), "machinery").split("\n").slice(1, -1)).toEqual([
      '  "socket": [Socket],',
      '  "client": [Client host=127.0.0.1 port=1 database=shop],',
      '  "pool": [BoundPool],',
      '  "server": [Server],',
      '  "own": Cart {"items": [1]},',
    ]);
  });

  test.each(["response", "expected"])(
    "%s: a response shows its status and body, above the stack",
    (title) => {
      expect(printed(run(), title).replace(/\s+/g, " ")).toMatch(
        /Response { ?"status": 404, "body": {"error": "gone", "token": \[masked\]}/,
      );
      expect(run().messages[title]).not.toContain("----");
    },
  );

  test("every top-level field is shown, in about twenty lines", () => {
    expect(printed(run(), "crowded")).toMatch(/"id": 0[^]*"field9": {"n": 9},\n {2}"last": "seen"/);
    expect(printed(run(), "crowded").split("\n").length).toBeLessThanOrEqual(20);
    expect(printed(run(), "wide").match(/field\d+/g)).toHaveLength(40);
  });
});
