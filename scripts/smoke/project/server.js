// It ends by itself, in case the check finds that nothing else has stopped it.
const server = require("node:http").createServer((_, response) => response.end());
server.listen(0, "127.0.0.1", () => console.log(server.address().port));
setTimeout(() => process.exit(), 200_000);
