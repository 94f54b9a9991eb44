module.exports = require("../dist/setup/preset").esmPreset();
