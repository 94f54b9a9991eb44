module.exports = require("../dist/jest/preset").esmPreset();
