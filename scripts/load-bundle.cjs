// Runs the chunks that bundle.js makes, each with the compiled form that was saved beside it.
const { existsSync, readFileSync } = require("node:fs");
const { sep } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

/** Compiled code suits only the kind of Node that saved it. Any other compiles the source as usual. */
const CACHE_FOLDER = `compiled-${process.platform}-${process.arch}-${process.versions.node}`;
const cacheFolder = __dirname + sep + CACHE_FOLDER;
const hasCache = existsSync(cacheFolder);
const fileUrl = pathToFileURL(__filename).href;
const loaded = new Map();

function compile(filename, cachedData) {
  const source = `(function (module, require, __fileUrl) {${readFileSync(filename, "utf8")}\n})`;
  return new Script(source, { filename, cachedData });
}

function load(specifier) {
  if (!specifier.startsWith("./")) return require(specifier);
  const name = specifier.slice("./".length);
  if (!loaded.has(name)) {
    const chunk = { exports: {} };
    const cache = hasCache ? readFileSync(cacheFolder + sep + name) : undefined;
    compile(__dirname + sep + name, cache).runInThisContext()(chunk, load, fileUrl);
    // esbuild exports through getters, which would slow every call. No export changes, so a copy serves.
    loaded.set(name, { ...chunk.exports });
  }
  return loaded.get(name);
}

module.exports = { CACHE_FOLDER, compile, load };
