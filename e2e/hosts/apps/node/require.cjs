const { runChecks } = require("./checks.cjs");

runChecks().then((results) => console.log(JSON.stringify(results)));
