// Time is virtual here, so each moment is exact and nothing waits.
const { Duplex, PassThrough, Readable, Writable } = require("node:stream");
const { directRunner } = require("../../support/direct");

jest.useFakeTimers({ now: 0, doNotFake: ["nextTick"] });
jest.spyOn(process, "uptime").mockImplementation(() => Date.now() / 1000);
// Loaded inside the sandbox, the lifecycle gets the fake timers.
const runDirectly = directRunner((file) => require(`../../../dist/${file}`));

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const never = () => new Promise(() => {});
const work = (ms) => jest.setSystemTime(Date.now() + ms);
const ask = (t, index) => t[Symbol.for("minutest-jest.ask")](index);

/** Resolves to when the attempt ended, the first line of each failure with its note, and how many timers it left. */
async function run(body, { level = {}, timeout = 1000, named, ...dependencies } = {}) {
  jest.clearAllTimers();
  jest.setSystemTime(0);
  let attempt;
  void Promise.resolve(runDirectly([level], body, timeout, named, dependencies)).then(
    (ended) => (attempt = ended),
  );
  for (let turns = 0; ; turns++) {
    await jest.advanceTimersByTimeAsync(0);
    if (attempt) break;
    if (turns > 200) throw new Error("It did not end.");
    jest.advanceTimersToNextTimer();
  }
  const failures = attempt.failures.map(({ error, note }) =>
    [error.message.split("\n")[0], note].filter(Boolean).join(" "),
  );
  return { at: Date.now(), failures, timers: jest.getTimerCount() };
}

const passedAt = (at) => ({ at, failures: [], timers: 0 });
const timedOutAt = (at) => ({ at, failures: [expect.stringContaining("Exceeded timeout of 1000 ms")] });

describe("a step's time limit of 1000 ms", () => {
  const around = (after) => ({
    level: { arounds: [async (_, next) => (await sleep(750), await next(), sleep(after))] },
  });
  const asking = (after) => async (_, t) => (
    await sleep(250),
    await Promise.all([ask(t, 0), ask(t, 1)]),
    sleep(after)
  );
  const named = [() => sleep(500), () => sleep(875)];

  test.each([
    ["is not reached", () => sleep(875), {}, passedAt(875)],
    ["counts the work before a wait", () => (work(750), never()), {}, timedOutAt(1000)],
    [
      "spares work that waits for nothing",
      async () => (work(2000), await null, new Promise(process.nextTick)),
      {},
      passedAt(2000),
    ],
    ["ends work that goes on to wait", () => (work(2000), never()), {}, timedOutAt(2000)],
    ["starts afresh after next()", () => sleep(750), around(875), passedAt(2375)],
    ["still holds after next()", () => sleep(750), around(1125), timedOutAt(2500)],
    ["stands still while fixtures are built", asking(625), { named }, passedAt(1750)],
    [
      "stands still for one fixture too",
      async (_, t) => (await sleep(250), await ask(t, 0), never()),
      { named },
      timedOutAt(1500),
    ],
    [
      "stands still while that one waits for another",
      async (_, t) => (await ask(t, 0), never()),
      { named: [async (t) => (await sleep(750), ask(t, 1)), named[1]] },
      timedOutAt(2625),
    ],
    ["goes on from there afterwards", asking(875), { named }, timedOutAt(1875)],
  ])("%s", async (_, body, options, outcome) => expect(await run(body, options)).toMatchObject(outcome));

  test("once passed, gives its step no fixture", async () => {
    const heard = [];

    const body = async (_, t) => {
      await sleep(1125);
      ask(t, 0);
      await ask(t, 0).catch(({ message }) => heard.push(message.slice(0, 16)));
    };
    const level = { afters: [() => sleep(250)] };
    expect(await run(body, { level, named: [() => heard.push("built")] })).toMatchObject(timedOutAt(1250));
    expect(heard).toEqual(["Exceeded timeout"]);
  });

  test("that is longer than a timer can be is cut to that", async () => {
    expect((await run(never, { timeout: 2 ** 40 })).at).toBe(2 ** 31 - 1);
  });
});

test("each step is timed without what it waited for, and tear-downs count as closing", async () => {
  const times = [];
  const level = {
    arounds: [async (_, next) => (await sleep(125), await next(), sleep(250))],
    afters: [(_, t) => (t.defer(() => work(500)), work(375))],
  };
  const body = async (_, t) => (await sleep(125), await Promise.all([ask(t, 0), ask(t, 1)]), sleep(500));
  const onTimed = ({ kind }, ms, isClosing) => times.push([kind, ms, isClosing].join(" "));
  await run(body, { level, named: [() => sleep(250), () => sleep(750)], onTimed });
  expect(times).toEqual([
    "around 125 false",
    "named 250 false",
    "named 750 false",
    "test 625 false",
    "after 375 true",
    "around 250 true",
    "defer 500 true",
  ]);
});

describe("a poll", () => {
  const gaveFalse = (tries, ending) =>
    `The check of t.eventually() gave false. A check with no expect() must return true. t.eventually() tried ${tries}${ending}.`;

  test.each([
    [{ timeout: 625, interval: 250 }, [0, 250, 500, 625]],
    [{ timeout: 500, interval: 250 }, [0, 250, 500]],
    [{ timeout: 125 }, [0, 50, 100, 125]],
    [{ timeout: 0 }, [0]],
  ])("with %j tries at %j", async (options, moments) => {
    const tried = [];
    const outcome = await run((_, t) => t.eventually(() => (tried.push(Date.now()), false), options));
    const tries = moments.length === 1 ? "1 time" : `${moments.length} times`;
    expect([tried, outcome]).toEqual([
      moments,
      { at: options.timeout, failures: [gaveFalse(tries, ` in ${options.timeout} ms`)], timers: 0 },
    ]);
  });

  // The first try takes 125 ms, and the second starts at the deadline.
  test.each([
    [{ timeout: 1000, interval: 875 }, 2000],
    [{ timeout: 750, interval: 625 }, 1500],
    [{ timeout: 500, interval: 125 }, 875, 3],
    [{ timeout: 375, interval: 0 }, 675, 2],
  ])("with %j gives up a last try that hangs at %i ms", async (options, at, hangingTry = 2) => {
    let tries = 0;
    const check = () => (++tries === hangingTry ? never() : sleep(125).then(() => false));
    const outcome = await run((_, t) => t.eventually(check, options), { timeout: 5000 });
    expect(outcome).toEqual({
      at,
      failures: [gaveFalse(`${hangingTry} times`, ` in ${options.timeout} ms`)],
      timers: 0,
    });
  });

  test("whose first try hangs says so at its deadline", async () => {
    expect(await run((_, t) => t.until(never, { timeout: 500 }))).toEqual({
      at: 500,
      failures: [
        "The check of t.until() did not finish. See that what it waits for settles. t.until() tried 1 time in 500 ms.",
      ],
      timers: 0,
    });
  });

  test.each([
    ["gives false", () => false, [gaveFalse("3 times", ", until the test ran out of time")]],
    [
      "fails softly",
      (t) => t.soft(() => false),
      [
        "The check of t.soft() gave false. To see why, check with expect(). If it is not meant as a check, put its body in braces. t.eventually() tried 3 times, until the test ran out of time.",
      ],
    ],
    ["hangs", never, []],
  ])("that outlasts its test and %s reports its last try once", async (_, check, failures) => {
    const outcome = await run((_, t) => t.eventually(() => check(t), { timeout: 5000, interval: 375 }), {
      level: { afters: [() => sleep(500)] },
    });
    expect(outcome).toEqual({ at: 1500, failures: [...timedOutAt().failures, ...failures], timers: 0 });
  });

  test("that starts after its step has run out of time is not waited for", async () => {
    const body = async (_, t) => (
      await sleep(1125),
      void t.eventually(never, { timeout: 5000 }),
      void t.soft(() => sleep(1).then(t.skip))
    );
    expect(await run(body, { level: { afters: [() => sleep(250)] } })).toMatchObject(timedOutAt(1250));
  });
});

describe("a check that nobody awaits is finished", () => {
  const order = [];
  const check = (t, name) => void t.soft(() => sleep(125).then(() => order.push(name)));
  const named = [(t) => t.defer(() => (order.push("closed"), check(t, "of the fixture's tear-down")))];

  test("before whatever it may look at is closed", async () => {
    const level = {
      fixture: (t) => t.defer(() => (order.push("deferred"), check(t, "of the defer"))),
      afters: [(_, t) => (order.push("after"), check(t, "of the after"))],
    };
    expect(await run((_, t) => (ask(t, 0), check(t, "of the body")), { level, named })).toEqual(
      passedAt(500),
    );
    expect(order).toEqual([
      "of the body",
      "after",
      "of the after",
      "deferred",
      "of the defer",
      "closed",
      "of the fixture's tear-down",
    ]);
  });

  test("or reported, though it fails while another is waited for", async () => {
    const body = (_, t) => void [t.soft(() => sleep(500)), t.eventually(() => false, { timeout: 0 })];
    expect(await run(body)).toEqual({
      at: 500,
      failures: [expect.stringContaining("gave false")],
      timers: 0,
    });
  });

  test("or given up at the time limit, with the others", async () => {
    const outcome = await run(
      (_, t) => void [t.soft(never), t.eventually(() => false, { timeout: 5000, interval: 625 })],
    );
    expect(outcome).toEqual({
      at: 1000,
      failures: [
        expect.stringMatching(
          /^Exceeded timeout of 1000 ms in t.soft\(\), which the test .* was not awaited. Await it/,
        ),
        expect.stringContaining("tried 2 times, until the test ran out of time"),
      ],
      timers: 0,
    });
  });
});

describe("t.use closes a stream", () => {
  const slowly = (ms) => ({ highWaterMark: 1, write: (_, __, done) => setTimeout(done, ms), read() {} });
  const written = (stream, chunks) => ([...chunks].forEach((chunk) => stream.write(chunk)), stream);
  const failing = { write: (_, __, done) => setTimeout(done, 125, new Error("disk full")) };

  test.each([
    [
      "once it has written all, while it makes headway",
      () => written(new Writable(slowly(750)), "abc"),
      2250,
      true,
    ],
    ["that can also be read, likewise", () => written(new Duplex(slowly(125)), "a"), 125, true],
    [
      "with nothing to write, after ending it",
      () => new Writable({ final: (done) => setTimeout(done, 125) }),
      125,
      true,
    ],
    ["that was ended, once that is done", () => written(new Writable(slowly(125)), "a").end(), 125, true],
    [
      "that has finished, at once",
      () =>
        new Promise((resolve) => {
          const stream = new Writable({ autoDestroy: false }).end(() => resolve(stream));
        }),
      0,
      true,
    ],
    [
      "that stays open after its end",
      () => written(new Writable({ ...slowly(125), autoDestroy: false }), "a"),
      125,
      true,
    ],
    ["that is stuck, after a second", () => written(new Writable({ write() {} }), "a"), 1000, false],
    [
      "that is stuck and merely has a path, likewise",
      () => Object.assign(written(new Writable({ write() {} }), "a"), { path: "p" }),
      1000,
      false,
    ],
    [
      "that gets stuck, a second after its last headway",
      () =>
        written(
          new Writable({ write: (chunk, _, done) => `${chunk}` === "a" && setTimeout(done, 125) }),
          "ab",
        ),
      2000,
      false,
    ],
    [
      "that is destroyed meanwhile",
      () => {
        const stream = written(new Writable({ write() {} }), "a");
        setTimeout(() => stream.destroy(), 125);
        return stream;
      },
      125,
      false,
    ],
    ["that is idle, without ending it", () => new Duplex(slowly(125)).on("data", () => {}), 0, false],
    ["that transforms for nobody, likewise", () => new PassThrough().resume(), 0, false],
    [
      "that transforms for a reader, once that has read all",
      () => new PassThrough({ autoDestroy: false }).on("data", () => {}),
      0,
      true,
    ],
    [
      "whose reader is behind, after waiting for it",
      () => {
        const stream = written(
          new PassThrough({ autoDestroy: false }).on("data", () => {}).pause(),
          "a",
        ).end();
        setTimeout(() => stream.resume(), 250);
        return sleep(125).then(() => stream);
      },
      250,
      true,
    ],
    ["that can only be read", () => new Readable({ read() {} }), 0, undefined],
    [
      "of a file, once its descriptor is closed",
      () => Object.assign(new Readable({ destroy: (_, done) => setTimeout(done, 125) }), { fd: 9 }).destroy(),
      125,
      undefined,
    ],
  ])("%s", async (_, make, at, hasFinished) => {
    let stream;
    expect(await run(async (_, t) => void (stream = t.use(await make())), { timeout: 5000 })).toEqual(
      passedAt(at),
    );
    expect([stream.destroyed, stream.writableFinished]).toEqual([true, hasFinished]);
  });

  test("and reports what goes wrong while it is flushed", async () => {
    expect((await run((_, t) => void t.use(written(new Writable(failing), "a")))).failures).toEqual([
      "disk full",
    ]);
  });

  test("with the disposer of its own, if it has one", async () => {
    const dispose = jest.fn();
    const stream = Object.assign(new Writable(slowly(125)), { [Symbol.asyncDispose]: dispose });
    await run((_, t) => void t.use(stream));
    expect([dispose.mock.calls.length, stream.writableEnded]).toEqual([1, false]);
  });
});
