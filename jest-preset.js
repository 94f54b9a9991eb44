module.exports = require("./dist/jest/preset").commonJsPreset();
