const { forAllTests } = require("minutest-jest");

const slot = forAllTests(require("./support").slot);

test("a worker has its own fixture", () => expect(slot().id).toBe(process.env.JEST_WORKER_ID));
