// Runs a file made by bundle.js. Another version of Node rejects the saved code and compiles the source as usual.
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

function compile(filename, cachedData) {
  const source = `(function (module, require, __dirname, __fileUrl) {${readFileSync(filename, "utf8")}\n})`;
  return new Script(source, { filename, cachedData });
}

function load(name) {
  const stem = join(__dirname, `${name}.bundle`);
  const bundle = { exports: {} };
  const run = compile(`${stem}.js`, readFileSync(`${stem}.cache`)).runInThisContext();
  run(bundle, require, __dirname, pathToFileURL(stem).href);
  return bundle.exports;
}

module.exports = { compile, load };
