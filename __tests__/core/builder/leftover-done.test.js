const { runFile } = require("../../support/project");

test("a parameter named done is refused only where it is used as a callback", () => {
  const waiting = [
    ...["done()", "done?.()", "done.fail('no')", "sleep(1).then(done, () => {})", "setTimeout(done)"],
    ...[
      "emitter.on('end', done)",
      "stream.subscribe({ complete: done })",
      "`${done()}`",
      "{ const f = (done) => done; done(); }",
    ],
  ];
  const innocent = [
    ...[
      "[].push({ complete: done })",
      "[done, '; done()']",
      "[done, /done()/]",
      "[done, `done()`]",
      "[done, { done() {} }.done()]",
    ],
    ...[
      "[done, (done) => done()]",
      "{ [done]; { const done = () => {}; done(); } }",
      "[done, { on() {} }['o' + 'n'](done)]",
    ],
  ];
  const declare = (body) => `test.each([true])(${JSON.stringify(body)}, (_, done) => ${body});`;
  const { messages } = runFile(`
    rootContext("c", () => 1, ({ test }) => {
      ${[...waiting, ...innocent].map(declare).join("\n")}
      test("a method", { check(done) { done(); } }.check);
      test.each([() => {}])("a cell that is a function", (_, done) => done());
      test("bound", ((done) => expect(done).toBe(1)).bind(null));
    });`);
  const refused = Object.keys(messages).filter((title) => messages[title] !== "");
  expect(refused).toEqual([...waiting, "a method"]);
  for (const title of refused) expect(messages[title]).toContain("waits for done()");
  expect(Object.keys(messages)).toHaveLength(waiting.length + innocent.length + 3);
});
