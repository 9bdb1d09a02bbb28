// Builds what bin/arweld.js runs: the command and its worker, each as one file with V8's compiled form beside it.
// Loading the same code as some hundred ES modules would take longer than most jobs.
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { build } from "esbuild";
import { cachePath, compile } from "./load-bundle.cjs";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const FOLDER = join(ROOT, "dist/bundle");
const ENTRIES = { "main.bundle": "src/cli/main.ts", "worker.bundle": "src/workers/worker.ts" };

rmSync(FOLDER, { recursive: true, force: true });
const { metafile } = await build({
  absWorkingDir: ROOT,
  entryPoints: ENTRIES,
  outdir: FOLDER,
  bundle: true,
  platform: "node",
  target: "node20",
  format: "cjs",
  // Names stay, so that a stack trace can still be read.
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 200,
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "__fileUrl" },
  metafile: true,
  logLevel: "warning",
});
copyFileSync(join(ROOT, "scripts/load-bundle.cjs"), join(FOLDER, "load.cjs"));
writeFileSync(join(FOLDER, "package.json"), '{ "type": "commonjs" }\n');
writeFileSync(join(FOLDER, "worker.js"), 'require("./load.cjs").load("worker");\n');
writeFileSync(join(FOLDER, "LICENSES.txt"), bundledPackages().map(licenceOf).join("\n\n"));

for (const name of Object.keys(ENTRIES)) {
  // V8 compiles a function on its first call, and would save only those. It also ties what it saves to its flags.
  setFlagsFromString("--no-lazy");
  const script = compile(join(FOLDER, `${name}.js`));
  setFlagsFromString("--lazy");
  writeFileSync(cachePath(join(FOLDER, name)), script.createCachedData());
}

function bundledPackages() {
  const folders = Object.keys(metafile.inputs).map((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0]);
  return [...new Set(folders)].filter((folder) => folder !== undefined).sort();
}

function licenceOf(folder) {
  const { name, license } = JSON.parse(readFileSync(join(ROOT, folder, "package.json"), "utf8"));
  const file = readdirSync(join(ROOT, folder)).find((entry) => /^licen[cs]e/i.test(entry));
  return `${name}\n\n${file === undefined ? license : readFileSync(join(ROOT, folder, file), "utf8")}`;
}
