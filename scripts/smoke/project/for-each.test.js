const { forEachTest } = require("minutest-jest");

const slot = forEachTest(require("./support").slot);

test("an old test reaches the run's server", async () => expect((await fetch(slot().url)).status).toBe(200));
