module.exports = require("./dist/setup/preset").commonJsPreset();
