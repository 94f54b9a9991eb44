module.exports = require("../dist/jest/setup/preset").esmPreset();
