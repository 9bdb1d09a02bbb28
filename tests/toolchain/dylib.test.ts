import { merge } from "arweld";
import { expect, test } from "vitest";
import { announcing } from "../order/announcing.js";
import { dylibStub } from "../support/macho/dylib-stub.js";
import { LinkedImage } from "../support/macho/linked-image.js";
import { loadCommands } from "../support/macho/listings.js";
import { sections } from "../support/macho/sections.js";
import { appleTarget, MACOS_ARM64, MACOS_TARGETS } from "../support/macho/target.js";
import { SODIUM_FUNCTIONS, sodiumLibrary } from "../support/real/libsodium.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { LD64, machOLinker, runTool, tool } from "../support/tools.js";
import { expectReproducible, messages, pathWith, refusal } from "./tool-runs.js";

const SYSTEM = "/usr/lib/libSystem.B.dylib";
const objdump = (file, ...flags) => runTool("llvm-objdump", ["--macho", ...flags, file]);

function dylib(dir, inputs, options = {}) {
  return merge({ inputs, output: dir.path("libsdk.dylib"), keep: ["^api"], linker: machOLinker(), ...options });
}

/** From the trie, which is what dyld reads. */
async function exportsOf(file, ...flags) {
  const listing = await objdump(file, "--exports-trie", ...flags);
  return [...listing.matchAll(/^0x\w+ +(\S+)/gm)].map(([, name]) => name).sort();
}

/** Its own install name, then those of the libraries that it loads. */
async function installNames(file) {
  return [...(await objdump(file, "--dylibs-used")).matchAll(/^\t(.*) \(compat/gm)].map(([, name]) => name);
}

async function initializers(file) {
  const image = await LinkedImage.read(file);
  const list = (await sections(file)).find(({ name }) => /__mod_init_func|__init_offsets/.test(name))!;
  const width = list.name.endsWith("offsets") ? 4 : 8;
  return Array.from({ length: list.size / width }, (_, i) => {
    const address = image.bytesAt(list.address).readUInt32LE(i * width);
    return image.functions.find((symbol) => symbol.address === address)?.name;
  });
}

const starting = (name, rest = "") =>
  `volatile int ${name}_ran; __attribute__((constructor)) static void start_${name}(void) { ${name}_ran = 1; } ${rest}`;

test.each(MACOS_TARGETS)("a dylib for $arch has its exports, install name, libSystem and order", async (target) => {
  const dir = await scratchDir(target);
  const library = await dir.library("libsdk.a", {
    "a.o": starting("a", "int seed(void); int api(void) { return seed(); }"),
    "b.o": starting("b", "int seed(void) { return 41; }"),
    "c.o": c(starting("c", "int api_hidden = 1;"), ["-fvisibility=hidden"]),
    "d.o": cxx('extern "C" { inline int api_inline() { return 1; } int api_user() { return api_inline(); } }'),
  });
  const orderFile = await dir.write("init.order", "libsdk.a@c.o\nlibsdk.a@a.o\n");
  const { output, diagnostics } = await dylib(dir, [library], { orderFile });
  expect(diagnostics).toEqual([]);
  expect(await exportsOf(output)).toEqual(["_api", "_api_hidden", "_api_inline", "_api_user"]);
  expect(await installNames(output)).toEqual(["@rpath/libsdk.dylib", SYSTEM]);
  expect(await initializers(output)).toEqual(["_start_c", "_start_a", "_start_b"]);
  const program = await dir.link([output], "int api(void); int main(void) { return api(); }");
  expect(await installNames(program.path)).toContain("@rpath/libsdk.dylib");
});

test.each([
  ["arm64-apple-ios15", "ios", "15.0"],
  ["x86_64-apple-ios15.2-simulator", "iossimulator", "15.2"],
  ["arm64-apple-ios16-macabi", "macCatalyst", "16.0"],
  ["arm64-apple-tvos16", "tvos", "16.0"],
  ["arm64_32-apple-watchos8", "watchos", "8.0"],
  // The published ld64 has no visionOS.
  ...(LD64 ? [] : [["arm64-apple-xros1", "xros", "1.0"]]),
])("a dylib for %s states its platform", async (triple, platform, version) => {
  const dir = await scratchDir(appleTarget(triple));
  const { output } = await dylib(dir, [await dir.library("liba.a", announcing("a", "int api;"))]);
  const [command] = await loadCommands(output, /LC_BUILD_VERSION/);
  expect(command).toMatch(new RegExp(`platform ${platform}\\b.*minos ${version}`, "s"));
  expect(await installNames(output)).toContain(SYSTEM);
});

test("without an SDK, a note says that imports are looked up at run time", async () => {
  const dir = await scratchDir();
  await dir.library("liba.a", announcing("a", "int api;"));
  const env = { ...(await pathWith(dir, ["ld64.lld-19", "ld64.lld"])), SDKROOT: "" };
  expect(await messages(dir, ["-o", "liba.dylib", "--install-name", "/opt/a b.dylib", "liba.a"], env)).toBe(
    "arweld: note: there is no SDK, so the dylib's imports are looked up at run time: _printf. " +
      "The App Store needs them bound. To bind them and catch missing ones, give an SDK with --sdk or SDKROOT.\n",
  );
  expect(await installNames(dir.path("liba.dylib"))).toEqual(["/opt/a b.dylib", SYSTEM]);
  expect(await objdump(dir.path("liba.dylib"), "--bind", "--lazy-bind", "--chained-fixups")).toMatch(/flat-namespace/);
});

test("a weak definition that code reaches directly is exported as one that nothing can replace", async () => {
  const dir = await scratchDir();
  const weak = (name) => `__attribute__((weak)) int ${name} = 1;`;
  const library = await dir.library("liba.a", {
    "a.o": c(weak("api_direct"), ["-fvisibility=hidden"]),
    "b.o": c(`${weak("api_direct")} int api_b = 1;`, ["-fvisibility=hidden"]),
    "c.o": weak("api_open"),
  });
  const { output } = await dylib(dir, [library]);
  expect(await exportsOf(output)).toEqual(["_api_b", "_api_direct", "_api_open"]);
  expect((await objdump(output, "--exports-trie")).match(/\w+(?= \[weak_def)/g)).toEqual(["_api_open"]);
});

test("C++ imports bring libc++", async () => {
  const dir = await scratchDir();
  const { output } = await dylib(dir, [await dir.library("liba.a", cxx('extern "C" void api() { throw 1; }'))]);
  expect(await installNames(output)).toEqual(["@rpath/libsdk.dylib", "/usr/lib/libc++.1.dylib", SYSTEM]);
  expect(await exportsOf(output)).toEqual(["_api"]);
});

test("with an SDK, imports bind to it, and a missing one fails the link", async () => {
  const dir = await scratchDir();
  await dir.write("MacOSX.sdk/usr/lib/libSystem.tbd", dylibStub(SYSTEM, ["_printf", "dyld_stub_binder"]));
  await dir.library("liba.a", announcing("a", "int api;"));
  const env = await pathWith(dir, ["ld64.lld", "ld64.lld"]);
  for (const [flags, SDKROOT] of [
    [["--sdk", "MacOSX.sdk"], ""],
    [[], dir.path("MacOSX.sdk")],
  ] as const) {
    expect(await messages(dir, ["-o", "liba.dylib", ...flags, "liba.a"], { ...env, SDKROOT })).toBe("");
    expect(await runTool("llvm-nm", ["-m", dir.path("liba.dylib")])).toContain("_printf (from libSystem)");
  }
  await dir.library("libb.a", "int missing(void); int api(void) { return missing(); }");
  expect(await refusal(dir, "libb.dylib", ["--sdk", "MacOSX.sdk", "libb.a"], env)).toMatch(
    /^ld64.lld ended with status 1: .*undefined symbol: _?missing.*\(the command was: .* -dylib .*\)\. Add the libraries/,
  );
});

test("an SDKROOT for another platform is passed over", async () => {
  const dir = await scratchDir(appleTarget("arm64-apple-ios15"));
  await dir.write("MacOSX14.sdk/usr/lib/libSystem.tbd", dylibStub(SYSTEM, ["_printf", "dyld_stub_binder"]));
  await dir.library("liba.a", announcing("a", "int api;"));
  const env = { ...(await pathWith(dir, ["ld64.lld", "ld64.lld"])), SDKROOT: dir.path("MacOSX14.sdk") };
  expect(await messages(dir, ["-o", "liba.dylib", "liba.a"], env)).toContain("there is no SDK");
});

test("libsodium becomes a universal dylib whose slices start on pages", async () => {
  const dir = await scratchDir();
  const keep = [`^(${SODIUM_FUNCTIONS.join("|")})$`];
  const { output } = await dylib(dir, [await sodiumLibrary()], { keep, architectures: ["arm64", "x86_64"] });
  const headers = await objdump(output, "--universal-headers");
  expect([...headers.matchAll(/offset (\d+)/g)].map(([, offset]) => Number(offset) % 16384)).toEqual([0, 0]);
  for (const arch of ["arm64", "x86_64"]) {
    expect(await exportsOf(output, `--arch=${arch}`)).toEqual(SODIUM_FUNCTIONS.map((name) => `_${name}`));
  }
});

test("ld64.lld is not trusted with arm64e", async () => {
  const dir = await scratchDir(appleTarget("arm64e-apple-ios15"));
  await dir.library("liba.a", "int api(void) { return 1; }");
  expect(await refusal(dir, "liba.dylib", ["--linker", tool("ld64.lld"), "liba.a"])).toMatch(
    /cannot link arm64e.*Link with Apple's ld, or choose the other architectures with --arch\.$/,
  );
});

test("ld64.lld is not trusted with the imports that follow a re-exported library", async () => {
  const dir = await scratchDir();
  await dir.write("sdk/usr/lib/libSystem.tbd", dylibStub(SYSTEM, ["_printf", "dyld_stub_binder"]));
  await dir.write("libinner.tbd", dylibStub("@rpath/libinner.dylib", ["_inner"]));
  await dir.library("liba.a", announcing("a", "int api;"));
  const args = ["--linker", tool("ld64.lld"), "--ldflag=-reexport_library", "--ldflag=libinner.tbd", "liba.a"];
  expect(await refusal(dir, "liba.dylib", ["--sdk", "sdk", ...args])).toMatch(
    /misnumbered the libraries after the re-exported @rpath\/libinner/,
  );
});

test("a dylib has the same bytes in any folder", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const library = await dir.library("liba.a", c(announcing("a", "int api;"), ["-g"]));
  await expectReproducible(dir, ["--linker", machOLinker(), library], "liba.dylib");
});
