const fs = require("node:fs");
const { parseSource } = require("../dist/tools/migrate/syntax/parse");

const files = fs.readdirSync(".").filter((name) => name.endsWith(".test.js"));
for (const name of files) parseSource(fs.readFileSync(name, "utf8"), name);
console.log(`${files.length} parsed`);
