const { checks } = require("./checks.cjs");

for (const [name, body] of checks) test(name, body, 60_000);
