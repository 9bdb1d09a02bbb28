// What changed between two releases, and which of it can break a customer.
import { cp, readFile, rm, writeFile } from "node:fs/promises";
import { type Change, diff, merge } from "arweld";
import { describe, expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { BOTH_FORMATS } from "../support/both-formats.js";
import { HOST_ELF } from "../support/elf/target.js";
import { appleTarget, MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { type ScratchDir, scratchDir } from "../support/scratch.js";
import { c, cxx, objc } from "../support/source.js";
import { LD64, runTool } from "../support/tools.js";

/** Each as one line, sorted. */
const listed = (changes: readonly Change[], prefix = "") =>
  changes
    .map(({ kind, action, name, old, new: next }) =>
      [kind, action, name.replace(new RegExp(`^${prefix}`), ""), old && `${old} -> ${next}`].filter(Boolean).join(" "),
    )
    .sort();

describe.each(BOTH_FORMATS)("$name", ({ name, target, prefix }) => {
  test("the exports and imports that are findings are those that a customer's link stumbles over", async () => {
    const dir = await scratchDir(target);
    const common = `namespace sdk { template <class T> T twice(T n) { return 2 * n; } inline int helper() { return 1; } }
      extern "C" { int puts(const char *), zip_open(); [[gnu::weak]] int maybe();`;
    const [old, next] = await Promise.all([
      dir.library(
        "libold.a",
        cxx(`${common} int sdk_open() { return sdk::twice(sdk::helper()); } int sdk_level;
          [[gnu::weak]] int sdk_hook() { return 0; } [[gnu::visibility("hidden")]] void internal() {} }
          namespace sdk { void close(int) {} template long twice(long); }`),
      ),
      dir.library(
        "libnew.a",
        cxx(`${common} int sdk_open() { return puts("") + zip_open() + maybe(); } int sdk_level() { return 1; }
          int sdk_hook() { return 0; } void sdk_flush() {} }`),
      ),
    ]);
    const { findings, changes } = await diff({ inputs: [old, next] });
    expect(listed(findings, prefix)).toEqual([
      "export changed sdk_hook weak -> strong",
      "export changed sdk_level variable -> function",
      "export removed sdk::close(int)",
      "export removed sdk::twice<long>(long)",
      "import added zip_open",
    ]);
    expect(listed(changes, prefix)).toEqual([
      "export added sdk_flush",
      "export removed internal",
      "export removed sdk::helper()",
      "export removed sdk::twice<int>(int)",
      "import added maybe",
      "import added puts",
    ]);

    const customer = cxx(`namespace sdk { void close(int); template <class T> T twice(T); }
      extern "C" { int sdk_open(); int sdk_hook() { return 1; } }
      int main() { sdk::close(sdk_open() + sdk::twice(1L)); }`);
    await (await dir.link([old], customer)).run();
    await expect(dir.link([next], customer)).rejects.toThrow(/sdk_hook|zip_open|sdk::close/);
    expect((await diff({ inputs: [old, next], ignore: ["^sdk::", "^sdk_", "^zip_"] })).findings).toEqual([]);
  });

  test("an initializer that changes places is a finding, whether the library is prelinked or not", async () => {
    const dir = await scratchDir(target);
    const names = ["alpha", "beta", "delta", "gamma"];
    const objects = await Promise.all(
      names.map((id) =>
        dir.object(`${id}.o`, `int ${id}; __attribute__((constructor)) static void start_${id}(void) { ${id} = 1; }`),
      ),
    );
    const old = await dir.archive("libold.a", objects);
    const reordered = await dir.archive("libnew.a", [objects[3], ...objects.slice(0, 3)]);
    const prelinked = (await merge({ inputs: [old], output: dir.path("libprelinked.a"), prelink: true })).output;
    expect((await diff({ inputs: [old, prelinked] })).findings).toEqual([]);
    for (const before of [old, prelinked]) {
      const { findings } = await diff({ inputs: [before, reordered] });
      expect(listed(findings, prefix)).toEqual(["initializer moved start_gamma #4 -> #1"]);
    }
  });

  test("where nothing else differs, it names the member, the section and the text", async () => {
    const dir = await scratchDir(target);
    const same = { file: await dir.object("same.o", "int sdk_open(void) { return 1; }") };
    const build = (id: string, folder: string, limit: number) =>
      dir.library(`${id}/libsdk.a`, {
        "same.o": same,
        "log.o": `const char sdk_home[] = "/builds/${folder}/sdk"; int sdk_pad(void) { return 0; } int sdk_limit(void) { return ${limit}; }`,
      });
    const [old, moved, patched] = await Promise.all([
      build("old", "17", 1),
      build("moved", "42", 1),
      build("patched", "17", 2),
    ]);
    expect(await diff({ inputs: [old, moved] })).toMatchObject({
      findings: [],
      changes: [],
      slices: [
        {
          bytes: [
            {
              place: "libsdk.a@log.o",
              section: name === "ELF" ? ".rodata" : "__TEXT,__const",
              within: { symbol: `${prefix}sdk_home` },
              old: "/builds/17/sdk",
              new: "/builds/42/sdk",
            },
          ],
        },
      ],
    });
    expect((await diff({ inputs: [old, patched] })).slices[0].bytes).toMatchObject([
      { within: { symbol: `${prefix}sdk_limit` } },
    ]);

    const dated = await readFile(old);
    dated.write("1700000000", dated.lastIndexOf("`\n", dated.lastIndexOf("/builds/")) - 42);
    await writeFile(moved, dated);
    expect(await diff({ inputs: [old, moved] })).toMatchObject({
      slices: [{ bytes: [] }],
      files: [{ place: moved, section: "the archive's index or headers, before log.o" }],
    });
    expect(await diff({ inputs: [old, old] })).toMatchObject({
      findings: [],
      changes: [],
      slices: [{ bytes: [] }],
      files: [],
    });
  });
});

test("the command shows the findings, the other changes and the sizes that moved most", async () => {
  const dir = await scratchDir();
  const release = (name: string, api: string, rows: number) =>
    dir.library(name, {
      "api.o": cxx(`namespace sdk { ${api} }`),
      "data.o": cxx(`namespace sdk { char rows[${rows}] = {1}; }`),
    });
  await Promise.all([
    release("old.a", "int first = 1, second = 1;", 16),
    release("new.a", "int first = 1; long third = 1;", 4016),
  ]);
  const run = (...args: string[]) => arweld(["diff", ...args], { cwd: dir.root });
  const [text, json, ignoring, same, lone] = await Promise.all([
    run("old.a", "new.a"),
    run("--json", "--no-demangle", "old.a", "new.a"),
    run("--ignore", "sdk::second", "old.a", "new.a"),
    run("old.a", "old.a"),
    run("old.a"),
  ]);
  expect(text).toMatchObject({ status: 1, stderr: "" });
  expect(text.stdout.replace(/file [^d]*/, "").split("\n")).toEqual([
    "Can break a customer:",
    "  Exports removed: sdk::second",
    "",
    "Other changes:",
    "  Exports added: sdk::third",
    "",
    "Bytes: data 4,032 (+4,008)",
    "  +4,000  data.o",
    "      +8  api.o",
    "  +4,000  sdk::rows",
    "      +8  sdk::third",
    "      +4  sdk::first",
    "      -4  sdk::second",
    "",
    "1 change can break a customer.",
    "",
  ]);
  expect(json.status).toBe(1);
  expect(JSON.parse(json.stdout).findings).toMatchObject([{ name: "__ZN3sdk6secondE" }]);
  expect(ignoring).toMatchObject({ status: 0, stdout: expect.stringContaining("Nothing can break a customer.") });
  expect(same).toEqual({ status: 0, stdout: "No differences.\n", stderr: "" });
  expect(lone.status).toBe(2);
});

describe("bundles", () => {
  const source = (isOld: boolean) =>
    objc(`#import <objc/NSObject.h>
      @interface Client : NSObject @end
      @implementation Client - (void)open {} ${isOld ? "- (void)close {} - (void)tidy {}" : "- (void)flush {}"} @end
      @interface Internal : NSObject @end @implementation Internal ${isOld ? "- (void)close {}" : ""} @end
      ${isOld ? "@interface Legacy : NSObject @end @implementation Legacy @end" : ""}
      ${isOld ? "@implementation NSObject (Sdk) - (void)sdkName {} @end" : ""}`);
  const OBJC_FINDINGS = [
    "class removed Legacy",
    "export removed _OBJC_CLASS_$_Legacy",
    "export removed _OBJC_METACLASS_$_Legacy",
    "method removed -[Client close]",
    "method removed -[NSObject sdkName]",
  ];

  async function release(dir: ScratchDir, id: string, triples: string[], options = {}) {
    const isOld = id === "old";
    await dir.write(`${id}/include/Sdk.h`, `// Client NSObject open ${isOld ? "close sdkName" : "flush"}\n`);
    if (isOld) await dir.write(`${id}/include/Legacy.h`, "\n");
    const inputs = await Promise.all(
      triples.map((triple) => dir.for(appleTarget(triple)).library(`${id}/${triple}/libsdk.a`, source(isOld))),
    );
    const output = dir.path(`${id}/Sdk.xcframework`);
    return (await merge({ inputs, output, headers: dir.path(`${id}/include`), ...options })).output;
  }

  test("an xcframework's slices, minimum OS, classes, public methods and headers are compared", async () => {
    const dir = await scratchDir();
    const inputs = [
      await release(dir, "old", ["arm64-apple-ios13", "arm64-apple-ios14-simulator", "x86_64-apple-ios14-simulator"]),
      await release(dir, "new", ["arm64-apple-ios15", "arm64-apple-ios14-simulator", "arm64-apple-macos13"]),
    ];
    const { findings, changes, slices } = await diff({ inputs });
    expect(listed(findings)).toEqual(
      [
        ...OBJC_FINDINGS,
        "header removed Headers/Legacy.h",
        "minimum-os changed iOS 13.0 -> 15.0",
        "slice removed Mach-O x86_64 iOS Simulator",
      ].sort(),
    );
    expect(listed(changes)).toEqual([
      "category removed NSObject(Sdk)",
      "header changed Headers/Sdk.h",
      "method added -[Client flush]",
      "method removed -[Client tidy]",
      "method removed -[Internal close]",
      "slice added Mach-O arm64 macOS",
    ]);
    expect(slices).toHaveLength(2);
    expect(findings.find(({ kind }) => kind === "class")?.slices).toHaveLength(2);
    expect(listed((await diff({ inputs: [inputs[1], inputs[0]], architectures: ["ios"] })).changes)).toContain(
      "minimum-os changed iOS 15.0 -> 13.0",
    );

    const copy = dir.path("Sdk.xcframework");
    await cp(inputs[0], copy, { recursive: true });
    await dir.write("Sdk.xcframework/LICENSE", "text");
    expect((await diff({ inputs: [inputs[0], copy] })).files).toMatchObject([{ place: `${copy}/LICENSE` }]);
    await rm(`${copy}/LICENSE`);
    expect((await diff({ inputs: [inputs[0], copy] })).files).toEqual([]);
  });

  test("dynamic frameworks are compared like static ones, and with those", async () => {
    const dir = await scratchDir();
    const triples = [MACOS_ARM64.triple];
    const [old, next] = [
      await release(dir, "old", triples, { dynamic: true }),
      await release(dir, "new", triples, { dynamic: true }),
    ];
    expect(listed((await diff({ inputs: [old, next] })).findings)).toEqual(
      [...OBJC_FINDINGS, "header removed Headers/Legacy.h"].sort(),
    );
    const still = await release(dir, "static", triples, { framework: true });
    expect(listed((await diff({ inputs: [still, next] })).findings)).toEqual([
      "linkage changed static library -> dylib",
    ]);
  });
});

test("a dylib's name, compatibility version, libraries and bytes are compared", async () => {
  const dir = await scratchDir(MACOS_X86_64);
  const link = async (name: string, text: string, flags: string[], libraries: string[] = []) => {
    const object = await dir.object(`${name}.o`, text);
    await dir.target.link(dir.path(name), [object, ...libraries], ["-dylib", ...flags]);
    return dir.path(name);
  };
  const id = (name: string, version: string) => [
    "-install_name",
    `@rpath/${name}`,
    "-compatibility_version",
    version,
    "-current_version",
    "9",
  ];
  const zip = await link("libzip.dylib", "int zip_open(void) { return 1; }", id("libzip.dylib", "1"));
  const [old, patched, next] = await Promise.all([
    link("old.dylib", "int sdk_open(void) { return 1; } int sdk_close;", id("libsdk.dylib", "2")),
    link("patched.dylib", "int sdk_open(void) { return 2; } int sdk_close;", id("libsdk.dylib", "2")),
    link("new.dylib", "int zip_open(void); int sdk_open(void) { return zip_open(); }", id("libsdk2.dylib", "1"), [zip]),
  ]);
  expect(listed((await diff({ inputs: [old, next] })).findings)).toEqual([
    "compatibility-version changed 2.0.0 -> 1.0.0",
    "export removed _sdk_close",
    "install-name changed @rpath/libsdk.dylib -> @rpath/libsdk2.dylib",
    "library added @rpath/libzip.dylib",
  ]);
  expect(await diff({ inputs: [old, patched] })).toMatchObject({
    findings: [],
    changes: [],
    slices: [{ bytes: [{ place: "patched.dylib", section: "__TEXT,__text" }] }],
  });
});

test.runIf(!LD64)("a dylib that stops re-exporting a library, or serving Mac Catalyst, breaks a customer", async () => {
  const dir = await scratchDir(MACOS_X86_64);
  const object = await dir.object("sdk.o", "int sdk_open;");
  const link = async (name: string, ...flags: string[]) => {
    await dir.target.link(dir.path(name), [object], ["-dylib", "-install_name", "@rpath/libsdk.dylib", ...flags]);
    return dir.path(name);
  };
  const catalyst = ["-platform_version", "mac-catalyst", "14.0", "14.0"];
  const zip = await link("libzip.dylib", "-install_name", "@rpath/libzip.dylib", ...catalyst);
  const inputs = [await link("old.dylib", "-reexport_library", zip, ...catalyst), await link("new.dylib", zip)];
  expect(listed((await diff({ inputs })).findings)).toEqual([
    "library changed @rpath/libzip.dylib re-exported -> private",
    "slice removed Mach-O x86_64 Mac Catalyst",
  ]);
});

test("what a compiler adds is no change, and more of a framework that was needed already is no finding", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const release = (name: string, body: string) =>
    dir.library(
      name,
      objc(
        `void NSLog(), NSBeep(), NSPersistentOpen(), CGShow(), CC_SHA256(); void run(id) __asm__("_objc_msgSend$run:");
        void sdk_open(int n) { NSLog(); ${body} }`,
        ["-fblocks"],
      ),
    );
  const inputs = await Promise.all([
    release("old.a", ""),
    release("new.a", "NSBeep(); NSPersistentOpen(); CGShow(); CC_SHA256(); run(^{ sdk_open(n); });"),
  ]);
  const { findings, changes } = await diff({ inputs });
  expect(listed(findings)).toEqual(["import added _CGShow", "import added _NSPersistentOpen"]);
  expect(listed(changes).filter((line) => !line.includes("Block"))).toEqual([
    "import added _CC_SHA256",
    "import added _NSBeep",
  ]);
});

test.runIf(!LD64)("a .so's variables, symbol versions and C library are compared", async () => {
  const dir = await scratchDir(HOST_ELF);
  const link = async (name: string, version: string, text: string) => {
    const script = await dir.write(
      `${name}.map`,
      `SDK_1 { global: sdk_rows; sdk_name; local: *; }; ${version} { global: sdk_open; };`,
    );
    const object = await dir.object(
      `${name}.o`,
      c(`int puts(const char *); void sdk_name(void) { puts(""); } ${text}`),
    );
    await HOST_ELF.linkShared(dir.path(name), [object], ["-soname", "libsdk.so.1", "--version-script", script]);
    return dir.path(name);
  };
  const inputs = await Promise.all([
    link("old.so", "SDK_2", "int sdk_rows[2]; int sdk_open(void) { return 1; }"),
    link("new.so", "SDK_3", "int sdk_rows[8], gettid(void); int sdk_open(void) { return gettid(); }"),
  ]);
  const { findings, slices } = await diff({ inputs });
  expect(listed(findings)).toEqual([
    "export changed sdk_open SDK_2 -> SDK_3",
    "export changed sdk_rows 8 bytes -> 32 bytes",
    expect.stringMatching(/^minimum-os changed GLIBC 2\.(2\.5|17) -> 2\.30$/),
  ]);
  expect(slices[0].symbols).toContainEqual(expect.objectContaining({ symbol: "sdk_rows", old: 8, new: 32 }));

  const named = await link(
    "named.so",
    "SDK_2",
    "int sdk_rows, sdk_open; __attribute__((constructor)) static void start(void) { sdk_name(); }",
  );
  await runTool("llvm-strip", [named, "-o", dir.path("stripped.so")]);
  expect((await diff({ inputs: [dir.path("stripped.so"), named] })).changes).toEqual([]);
});
