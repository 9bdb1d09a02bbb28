// Builds what bin/arweld.js runs: the command and its worker, one script each, with V8's compiled form of each.
// Loading the same code as some hundred ES modules would take longer than most jobs.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { build } from "esbuild";
import { CACHE_FOLDER, compile } from "./load-bundle.cjs";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const FOLDER = join(ROOT, "dist/bundle");

rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(join(FOLDER, CACHE_FOLDER), { recursive: true });

// A module behind import() is in the script, but runs only on first use. The two packages of WebAssembly are not: the
// source finds them in node_modules when it needs them.
const { metafile } = await build({
  absWorkingDir: ROOT,
  entryPoints: { "main.bundle": "src/cli/main.ts", "worker.bundle": "src/commands/worker.ts" },
  outdir: FOLDER,
  bundle: true,
  // Node can save compiled code only for scripts, not for ES modules.
  format: "cjs",
  platform: "node",
  target: "node20",
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "__fileUrl" },
  // Names stay, so that a stack trace can still be read.
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 200,
  metafile: true,
  logLevel: "warning",
});

for (const output of Object.keys(metafile.outputs)) {
  // V8 compiles a function on its first call, and would save only those. It also ties what it saves to its flags.
  setFlagsFromString("--no-lazy");
  const script = compile(join(ROOT, output));
  setFlagsFromString("--lazy");
  writeFileSync(join(FOLDER, CACHE_FOLDER, basename(output)), script.createCachedData());
}
copyFileSync(join(ROOT, "scripts/load-bundle.cjs"), join(FOLDER, "load.cjs"));
writeFileSync(join(FOLDER, "package.json"), '{ "type": "commonjs" }\n');
writeFileSync(join(FOLDER, "worker.js"), 'require("./load.cjs").load("worker.bundle.js");\n');
writeFileSync(join(FOLDER, "LICENSES.txt"), bundledPackages().map(licenceOf).join("\n\n"));

function bundledPackages() {
  const folders = Object.keys(metafile.inputs).map((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0]);
  return [...new Set(folders)].filter((folder) => folder !== undefined).sort();
}

function licenceOf(folder) {
  const { name, license } = JSON.parse(readFileSync(join(ROOT, folder, "package.json"), "utf8"));
  const file = readdirSync(join(ROOT, folder)).find((entry) => /^licen[cs]e/i.test(entry));
  return `${name}\n\n${file === undefined ? license : readFileSync(join(ROOT, folder, file), "utf8")}`;
}
