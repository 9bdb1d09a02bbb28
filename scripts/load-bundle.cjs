// Runs a script that bundle.js makes, with the compiled form that was saved beside it.
const { existsSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

/** Compiled code suits only the kind of Node that saved it. Any other compiles the source as usual. */
const CACHE_FOLDER = `compiled-${process.platform}-${process.arch}-${process.versions.node}`;

function compile(filename, cachedData) {
  // The sources are ES modules, which are strict.
  const source = `(function (module, require, __fileUrl) {"use strict";${readFileSync(filename, "utf8")}\n})`;
  return new Script(source, { filename, cachedData });
}

function load(name) {
  const cache = join(__dirname, CACHE_FOLDER, name);
  const script = compile(join(__dirname, name), existsSync(cache) ? readFileSync(cache) : undefined);
  const bundle = { exports: {} };
  script.runInThisContext()(bundle, require, pathToFileURL(__filename).href);
  return bundle.exports;
}

module.exports = { CACHE_FOLDER, compile, load };
