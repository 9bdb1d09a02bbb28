#!/usr/bin/env node
// CommonJS, because starting Node's loader for ES modules would add a tenth to a small job.
const { main } = require("../dist/bundle/load.cjs").load("main.bundle.js");

main(process.argv.slice(2)).then((status) => (process.exitCode = status));
