const { forEachTest } = require("minutest-jest");
const { once } = require("node:events");
const { get } = require("node:http");

const slot = forEachTest(require("./support").slot);

test("an old test reaches the run's server", async () => {
  // Under Wine, fetch cannot connect.
  const [response] = await once(get(slot().url, { agent: false }), "response");
  expect(response.resume().statusCode).toBe(200);
});
