module.exports = require("./dist/jest/setup/preset").commonJsPreset();
