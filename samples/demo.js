// Runs arweld on the samples, and shows what the libraries hold before and after.
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { readLibrary } from "./read-library.js";

const ARWELD = fileURLToPath(new URL("../bin/arweld.js", import.meta.url));

function bundledDependency() {
  const inputs = ["prebuilt/libtickets.a", "prebuilt/libchecksum1.a"];
  const [appsOwn] = readLibrary("prebuilt/libchecksum2.a");
  const describe = (heading, libraries) => {
    const objects = libraries.flatMap(readLibrary);
    const alsoInApp = (names) => names.filter((name) => appsOwn.defines.includes(name));
    console.log(`\n${heading}`);
    for (const { place, defines } of objects) show(`${place} exports`, defines);
    show("names that clash with the app's", alsoInApp(objects.flatMap(({ defines }) => defines)));
    show("calls that the app's copy can take", alsoInApp(objects.flatMap(({ needs }) => needs)));
  };

  console.log("\nThe app");
  show(`${appsOwn.place} exports`, appsOwn.defines);
  describe("The SDK before", inputs);
  arweld("-k", "^sdk_", "-o", "libsdk.a", ...inputs);
  describe("The SDK after", ["libsdk.a"]);
}

function initializerOrder() {
  const inputs = ["prebuilt/libclient.a", "prebuilt/libsettings.a"];
  const describe = (heading, libraries) => {
    const objects = libraries.flatMap(readLibrary);
    console.log(`\n${heading}`);
    for (const { place, needs } of objects) if (needs.length > 0) show(`${place} uses`, needs);
    const initializers = objects.flatMap((object) => object.initializers);
    initializers.forEach((name, i) => show(`initializer ${i + 1}`, [name]));
  };

  describe("Before, in link order", inputs);
  console.log(`\n$ cat init.order\n${readFileSync("init.order", "utf8").trimEnd()}`);
  arweld("-k", "^sdk_", "--order-file", "init.order", "-o", "libsdk.a", ...inputs);
  describe("After", ["libsdk.a"]);
}

function objectiveC() {
  const inputs = ["prebuilt/libtracker.a", "prebuilt/liblogger.a"];
  const describe = (heading, libraries) => {
    const objects = libraries.flatMap(readLibrary);
    console.log(`\n${heading}, the runtime sees`);
    show(
      "classes",
      objects.flatMap(({ classes }) => classes),
    );
    show(
      "methods added to NSObject",
      objects.flatMap(({ addedMethods }) => addedMethods),
    );
  };

  describe("Before", inputs);
  arweld("-k", "^sdk_", "--prefix", "ACME", "--rename-selector", "^log_", "-o", "libsdk.a", ...inputs);
  describe("After", ["libsdk.a"]);
}

function xcframework() {
  const librariesIn = (folder) =>
    readdirSync(folder, { recursive: true })
      .filter((name) => name.endsWith(".a"))
      .sort();
  const describe = (heading, folder) => {
    console.log(`\n${heading}, ${folder} exports`);
    for (const name of librariesIn(folder)) {
      show(
        name,
        readLibrary(join(folder, name)).flatMap(({ defines }) => defines),
      );
    }
  };

  describe("Before", "prebuilt");
  const inputs = librariesIn("prebuilt").map((name) => join("prebuilt", name));
  arweld("-k", "^units_", "--headers", "include", "-o", "Units.xcframework", ...inputs);
  describe("After", "Units.xcframework");
}

function show(label, names) {
  console.log(`  ${`${label}:`.padEnd(39)} ${names.join(" ") || "none"}`);
}

function arweld(...args) {
  console.log(`\n$ arweld ${args.map((arg) => (/^[\w./-]+$/.test(arg) ? arg : `'${arg}'`)).join(" ")}`);
  execFileSync(process.execPath, [ARWELD, ...args], { stdio: "inherit" });
}

/** Works on a copy, so that the demo leaves nothing behind. */
function inSample(name, demonstrate) {
  const [start, copy] = [process.cwd(), mkdtempSync(join(tmpdir(), "arweld-demo-"))];
  try {
    cpSync(fileURLToPath(new URL(name, import.meta.url)), copy, { recursive: true });
    process.chdir(copy);
    console.log(`\n=== samples/${name}: ${readFileSync("README.md", "utf8").match(/^# (.*)/)[1]}`);
    demonstrate();
  } finally {
    process.chdir(start);
    rmSync(copy, { recursive: true });
  }
}

inSample("bundled-dependency", bundledDependency);
inSample("initializer-order", initializerOrder);
inSample("objective-c", objectiveC);
inSample("xcframework", xcframework);
