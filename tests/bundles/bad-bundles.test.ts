import { cp, readFile, rename, rm, symlink } from "node:fs/promises";
import { merge } from "arweld";
import { afterAll, beforeEach, expect, test } from "vitest";
import { expectError } from "../cli/command-line.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { runTool } from "../support/tools.js";
import { entryFor, identifiersIn, writeManifest } from "./bundle-files.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
const BUNDLE = "A.xcframework";
const ID = "macos-x86_64";
const SLICE = `${BUNDLE}/${ID}`;
const PLIST = `${BUNDLE}/Info.plist`;
const DAMAGED =
  "The bundle is damaged: fetch or build it again, or pass the static libraries in it by their own paths.";
const entry = entryFor(ID, "liba.a", { HeadersPath: "Headers" });
const output = dir.path("Sdk.xcframework");
const pack = () => merge({ inputs: [dir.path(BUNDLE)], output });

const object = await dir.object("outside/a.o", "int a = 1;");
const library = await dir.archive("outside/liba.a", [object]);
await dir.write("outside/Headers/private.h", "");
beforeEach(async () => {
  await rm(dir.path(BUNDLE), { recursive: true, force: true });
  await cp(library, dir.path(SLICE, "liba.a"));
  await dir.write(`${SLICE}/Headers/a.h`, "");
  await writeManifest(dir, BUNDLE, [entry]);
});

test.each([
  ["with a BOM and CRLF", (text: string) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
  ["as UTF-16", (text: string) => Buffer.from(`\ufeff${text.replace("UTF-8", "UTF-16")}`, "utf16le")],
  ["after a blank line", (text: string) => `\n${text}\n\n`],
])("an Info.plist saved %s is read", async (_, resave) => {
  await dir.write(PLIST, resave(await readFile(dir.path(PLIST), "utf8")));
  await pack();
  expect(await identifiersIn(output)).toEqual([ID]);
});

test.each([
  ["empty", () => ""],
  ["cut short", (text: string) => text.slice(0, 400)],
  ["flawed in a way that the XML parser would pass over", (text: string) => text.replace('"1.0">', "1.0>")],
  ["a binary one cut short", () => "bplist00\x01\x02"],
])("an Info.plist that is %s is refused in one line", async (_, damage) => {
  await dir.write(PLIST, damage(await readFile(dir.path(PLIST), "utf8")));
  await expectError(dir, [BUNDLE], `${PLIST}: it is not a well-formed property list. ${DAMAGED}`);
});

test.each([
  [[], "it lists no AvailableLibraries"],
  [[{ ...entry, LibraryPath: 7 }], "library 1 has no valid LibraryPath"],
  [[{ ...entry, SupportedArchitectures: "arm64" }], "library 1 has no valid SupportedArchitectures"],
  [[{ ...entry, SupportedPlatform: "newos" }], 'library 1 is for "newos", which arweld does not know'],
  [[entry, { ...entry, LibraryIdentifier: "other" }], `both ${ID} and other are for macOS`],
  [[{ ...entry, LibraryPath: "gone.a" }], "Info.plist lists this for macOS, but it does not exist"],
  [[{ ...entry, HeadersPath: "gone" }], "Info.plist lists this for macOS, but it does not exist"],
  [[{ ...entry, SupportedPlatform: "ios" }], "it is built for macOS, but Info.plist lists it for iOS"],
])("a wrong list of libraries is refused: %#", async (entries, reason) => {
  await writeManifest(dir, BUNDLE, entries);
  await expect(pack()).rejects.toMatchObject({ code: "invalid-bundle", reason });
});

test("a missing Info.plist is refused", async () => {
  await rm(dir.path(PLIST));
  await expectError(dir, [BUNDLE], `${BUNDLE}: it has no Info.plist. ${DAMAGED}`);
});

test("a platform that --arch passes over need not be there", async () => {
  await writeManifest(dir, BUNDLE, [entry, entryFor("ios-arm64", "liba.a")]);
  await merge({ inputs: [dir.path(BUNDLE)], output, architectures: ["macos"] });
  expect(await identifiersIn(output)).toEqual([ID]);
});

test.each([
  ["LibraryIdentifier", "../outside"],
  ["LibraryPath", "../../outside/liba.a"],
  ["LibraryPath", "..\\..\\outside\\liba.a"],
  ["LibraryPath", library],
  ["HeadersPath", "../../outside/Headers"],
])("%s %s does not lead out of the bundle", async (key, path) => {
  await writeManifest(dir, BUNDLE, [{ ...entry, [key]: path }]);
  await expect(pack()).rejects.toMatchObject({
    reason: `the path "${path}" in its Info.plist leads out of its folder`,
  });
});

test.each([PLIST, SLICE, `${SLICE}/liba.a`, `${SLICE}/Headers`, `${SLICE}/Headers/a.h`])(
  "a symbolic link at %s does not lead out of the bundle",
  async (path) => {
    await rm(dir.path("moved"), { recursive: true, force: true });
    await rename(dir.path(path), dir.path("moved"));
    await symlink(dir.path("moved"), dir.path(path));
    await expect(pack()).rejects.toMatchObject({
      place: dir.path(path),
      reason: "a symbolic link leads out of the bundle",
    });
  },
);

test("a thin archive does not lead out of the bundle", async () => {
  await dir.archive(`${SLICE}/liba.a`, [object], { thin: true });
  await expect(pack()).rejects.toMatchObject({ reason: expect.stringContaining("this is a thin archive") });
});

test("a loop of links and a named pipe among the headers are refused", async () => {
  await symlink(".", dir.path(SLICE, "Headers/loop"));
  await expect(pack()).rejects.toMatchObject({ reason: "a symbolic link leads back to a folder that holds it" });
  await runTool("mkfifo", [dir.path(SLICE, "Headers/fifo")]);
  await expect(pack()).rejects.toMatchObject({ reason: "this is no regular file" });
});
