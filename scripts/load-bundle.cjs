// Runs a file made by bundle.js.
const { existsSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

function compile(filename, cachedData) {
  const source = `(function (module, require, __dirname, __fileUrl) {${readFileSync(filename, "utf8")}\n})`;
  return new Script(source, { filename, cachedData });
}

/** Compiled code suits only the kind of Node that saved it. Any other compiles the source as usual. */
function cachePath(stem) {
  return `${stem}.${process.platform}-${process.arch}-${process.versions.node}.cache`;
}

function load(name) {
  const stem = join(__dirname, `${name}.bundle`);
  const bundle = { exports: {} };
  const cache = existsSync(cachePath(stem)) ? readFileSync(cachePath(stem)) : undefined;
  compile(`${stem}.js`, cache).runInThisContext()(bundle, require, __dirname, pathToFileURL(stem).href);
  return bundle.exports;
}

module.exports = { cachePath, compile, load };
