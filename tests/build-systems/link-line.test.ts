// A link line, as pkg-config and rustc print it, is an input.
import { copyFile, cp } from "node:fs/promises";
import { dirname } from "node:path";
import { merge } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { announcing, runApi } from "../order/announcing.js";
import { arweld } from "../support/arweld-command.js";
import { attempt } from "../support/command.js";
import { sharedLibrary } from "../support/elf/shared-library.js";
import { HOST_ELF } from "../support/elf/target.js";
import { dylibStub } from "../support/macho/dylib-stub.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { CRYPTO_SDK, SHA256_OF_ABC } from "../support/real/debian.js";
import { scratchDir } from "../support/scratch.js";
import { objc } from "../support/source.js";
import { machOLinker, runTool, tool } from "../support/tools.js";

const dir = await scratchDir(HOST_ELF, afterAll);
const apple = await scratchDir(MACOS_X86_64, afterAll);
const API = "int api(void) { return 42; }";
const plugin = (name) => announcing(name, `int ${name};`);
const wordsOf = (line) => (typeof line === "string" ? line.trim().split(/\s+/) : line);

for (const each of [dir, apple]) {
  await each.library("libapi.a", API);
  await each.library("libone.a", plugin("one"));
  await each.library("libtwo.a", plugin("two"));
}
const spare = await dir.library("libspare.a", "int spare;");
// Folders as a bare-metal toolchain, a hosted C library and a compiler have them.
for (const path of "bare/libc.a bare/libutil.a hosted/libc.a hosted/libdl.a gcc/libstdc++.a both/libz.a msvc/vendor.lib".split(
  " ",
)) {
  await cp(spare, dir.path(path));
}
for (const path of ["hosted/libc.so", "gcc/libstdc++.so", "both/libz.so"]) await dir.write(path, "");
await dir.write("hosted/libm.a", "GROUP ( libm-2.36.a )\n");
await dir.write("libempty.a", "!<arch>\n");
await sharedLibrary(dir, "libdyn.so", [], "int dyn(void) { return 41; }");

/** Merges a line that must succeed. */
async function reportOf(line, where = dir, output = "libout.a") {
  const { status, stdout, stderr } = await arweld(["--json", "-o", output, ...wordsOf(line)], { cwd: where.root });
  expect(status, stderr).toBe(0);
  const { slices, leftToApp = [], diagnostics } = JSON.parse(stdout);
  expect(diagnostics.filter(({ severity }) => severity === "warning")).toEqual([]);
  const libraries = slices[0].members.map((member) => member.split("@")[0]);
  return { libraries, leftToApp, diagnostics, stderr, output: where.path(output) };
}

describe("what is left to the app", () => {
  test.each([
    ["Linux", "-lgcc_s -lutil -lrt -lpthread -lm -ldl -lc"],
    ["Android", "-llog -lunwind -ldl -lm -lc"],
    ["Apple", "-lSystem -lc++ -liconv -framework Security -weak_framework Metal -lobjc"],
    ["MinGW", "-lkernel32 -lntdll -luserenv -lws2_32 -ldbghelp -lgcc_eh -l:libpthread.a -lmingwex -mwindows"],
    ["MSVC", "legacy_stdio_definitions.lib kernel32.lib Ws2_32.lib /defaultlib:msvcrt"],
    ["a program's flags", "-pthread -rdynamic -fopenmp -Wl,--export-dynamic -Wl,-rpath,/opt/lib -Wl,-z,now"],
  ])("%s: %s", async (_, line) => {
    const { libraries, leftToApp, diagnostics, stderr } = await reportOf(`--fatal-warnings libapi.a ${line}`);
    expect({ libraries, leftToApp }).toEqual({ libraries: ["libapi.a"], leftToApp: wordsOf(line) });
    expect(diagnostics).toMatchObject([{ severity: "note", code: "left-to-the-app" }]);
    expect(stderr).toBe(
      `arweld: note: the app must still link with ${line}. Put that on its link line, after the library.\n`,
    );
  });

  test.each([
    ["-Wl,--start-group -L. -lone -Wl,-ltwo,--end-group", "libone.a libtwo.a", ""],
    ["-lm -ldl -lm", "", "-ldl -lm"],
    ["-Wl,-framework,CoreFoundation -Wl,-framework -Wl,Metal", "", "-framework CoreFoundation -framework Metal"],
    ["-Xlinker -rpath -Xlinker /a,b -rpath /c", "", "-Xlinker -rpath -Xlinker /a,b -Wl,-rpath,/c"],
    [
      "-Wl,--push-state,--as-needed,-latomic,--pop-state -lm",
      "",
      "-Wl,--push-state,--as-needed -latomic -Wl,--pop-state -lm",
    ],
    ["-Lhosted -lm -ldl -lc", "", "-lm -ldl -lc"],
    ["-Lhosted -l:libc.a", "libc.a", ""],
    ["-Lhosted -lc --remap-inputs hosted/libc.a=libone.a", "libone.a", ""],
    ["-Lbare -lc -lutil -lm", "libc.a libutil.a", "-lm"],
    ["-Lgcc -lstdc++", "libstdc++.a", ""],
    ["-Lgcc -lstdc++ -Lhosted -lm", "", "-Lgcc -lstdc++ -lm"],
    ["-Lgcc -l:libstdc++.a -pthread", "libstdc++.a", "-pthread"],
    ["-L. -ldyn", "", "-L. -ldyn"],
    ["-L. -lone libdyn.so", "libone.a", "libdyn.so"],
    ["-Lboth -lz", "libz.a", ""],
    ["-Lboth -Wl,-Bdynamic -lz", "", "-Lboth -lz"],
    ["-L. -lone -lEGL --leave-to-app [oE]*", "", "-L. -lone -lEGL"],
    ["/LIBPATH:msvc vendor.lib user32.lib", "vendor.lib", "user32.lib"],
  ])("%s", async (line, merged, left) => {
    const { libraries, leftToApp } = await reportOf(`libapi.a ${line}`);
    expect([libraries.slice(1).join(" "), leftToApp.join(" ")]).toEqual([merged, left]);
  });

  test("a static framework is merged, and a dynamic one is left", async () => {
    await cp(apple.path("libone.a"), apple.path("kits/One.framework/One"));
    await apple.write("kits/Dyn.framework/Info.plist", "");
    await merge({ inputs: [apple.path("libtwo.a")], output: apple.path("dyn.dylib"), linker: machOLinker() });
    await copyFile(apple.path("dyn.dylib"), apple.path("kits/Dyn.framework/Dyn"));
    expect(await reportOf("libapi.a -framework One -framework Dyn -F kits", apple)).toMatchObject({
      libraries: ["libapi.a", "One"],
      leftToApp: ["-Fkits", "-framework", "Dyn"],
    });
  });
});

test.each([
  ["-Wl,--wrap=malloc", 2, "--wrap=malloc: arweld cannot honour this flag"],
  ["-Wl,-u,one", 2, "-u: arweld cannot honour this flag"],
  ["-Wl,-h,libsdk.so", 2, "-h: arweld cannot honour this flag"],
  ["-Xlinker -r", 2, "-r: arweld cannot honour this flag"],
  ["-keep_private_externs", 2, "-keep_private_externs: arweld cannot honour this flag"],
  ["-R ^one", 2, 'there is no option "-R"'],
  ["-Wl,--pop-state", 2, "no --push-state comes before it"],
  ["-framework -lm", 2, "-framework: the linker's flag needs a value"],
  ["-L. -Wl,-Bstatic -ldyn", 1, "there is no libdyn.a in ."],
  ["-l:libc.a", 1, "there is no folder to search"],
  ["vendro.lib", 1, "vendro.lib: cannot read the library"],
  ["libdyn.so", 1, "libdyn.so: "],
])("%s is refused", async (line, status, message) => {
  const outcome = await arweld(["-o", "libout.a", "libapi.a", ...wordsOf(line)], { cwd: dir.root });
  expect(outcome).toEqual({ status, stdout: "", stderr: expect.stringContaining(message) });
});

describe("whole archives", () => {
  test.each([
    ["-Wl,--whole-archive libone.a libempty.a -Wl,--no-whole-archive libtwo.a", "one 42", dir],
    ["-L. -lone -Wl,--push-state,--whole-archive,-ltwo,--pop-state", "two 42", dir],
    ["-Wl,-force_load,libone.a libtwo.a", "one 42", apple],
    ["libone.a -Wl,-force_load libtwo.a", "two 42", apple],
    ["libone.a libtwo.a -all_load", "one two 42", apple],
  ])("%s", async (line, printed, where) => {
    expect(await runApi(where, (await reportOf(`-k api libapi.a ${line}`, where)).output)).toBe(printed);
  });

  test("only the named file is loaded, whatever characters its path has", async () => {
    const names = [
      "x",
      "y",
      "xy",
      "*",
      "?",
      "[xy]",
      "{x,y}",
      "(x|y)",
      "@(x)",
      "+(x)",
      "!x",
      "x@y",
      "x#2",
      "x\\y",
      "x y",
      '"x$',
      "é",
    ];
    const paths = [...names.flatMap((name) => [`${name}/lib.a`, `x/${name}.a`]), "y/x/lib.a", "x/x/y.a"];
    for (const [i, path] of paths.entries()) {
      await cp(await dir.library("odd/lib.a", { [`m${i}.o`]: `int v${i};` }), dir.path("odd", path));
    }
    const inputs = [dir.path("libapi.a"), ...paths.map((path) => dir.path("odd", path))];
    for (const [i, path] of paths.entries()) {
      const options = { inputs, wholeArchives: [inputs[i + 1]], keep: ["api"], output: dir.path("libout.a") };
      const { slices, diagnostics } = await merge(options);
      const members = slices[0].members.map((member) => member.split("@").at(-1)).sort();
      expect({ members, diagnostics }, path).toEqual({ members: ["api.o", `m${i}.o`], diagnostics: [] });
    }
  });

  test("a framework can be one", async () => {
    await cp(apple.path("libone.a"), apple.path("Whole.framework/Whole"));
    const { output } = await reportOf("-k api libapi.a libtwo.a -force_load Whole.framework", apple);
    expect(await runApi(apple, output)).toBe("one 42");
  });

  test("-Wl,-ObjC is -ObjC", async () => {
    const plain = "__attribute__((objc_root_class)) @interface Plain @end @implementation Plain @end";
    await apple.library("libclass.a", objc(plain));
    const line = "libapi.a libclass.a libone.a";
    expect((await reportOf(`-k api ${line}`, apple)).libraries).toEqual(["libapi.a"]);
    expect((await reportOf(`-k api ${line} -Wl,-ObjC`, apple)).libraries).toEqual(["libapi.a", "libclass.a"]);
    expect((await reportOf(`${line} -Wl,-ObjC`, apple)).leftToApp).toEqual(["-ObjC"]);
  });

  test("a repack says that the app must load it whole", async () => {
    const { diagnostics } = await reportOf("libapi.a -Wl,--whole-archive libone.a -Wl,--no-whole-archive -lm");
    const reason = "a repack cannot make the app load all of libone.a, and the app must still link with -lm";
    expect(diagnostics).toMatchObject([{ code: "left-to-the-app", reason }]);
  });

  test.each([
    ["inspect", (slice) => slice.members.length, 3],
    ["inspect --initializers -k api", (slice) => slice.initializers.length, 1],
    ["order check -k api", (slice) => slice.initializerCount, 1],
    ["order suggest -k api", (slice) => slice.initializerCount, 1],
  ])("%s reads the line as a merge does", async (command, count, expected) => {
    const line = `${command} --json libapi.a -L. -Wl,--whole-archive -lone -Wl,--no-whole-archive -ltwo -lm -pthread -Wl,-ObjC,-z,muldefs`;
    const { status, stdout, stderr } = await arweld(wordsOf(line), { cwd: dir.root });
    expect(status, stderr).toBe(0);
    expect(count(JSON.parse(stdout).slices[0])).toBe(expected);
  });
});

describe("a shared output links the rest itself", () => {
  test.each([[[]], [["--linker", tool("ld.lld")]]])("a .so, with %j", async (linker) => {
    await dir.library("libuser.a", "int dyn(void); int api(void) { return dyn() + 1; }");
    const line = [
      ...linker,
      "--install-name",
      dir.path("libuser.so"),
      "libuser.a",
      "-L.",
      "-ldyn",
      `-Wl,-rpath,${dir.root}`,
      ...wordsOf("-pthread -lgcc_s -lrt -lm -lc"),
    ];
    const { output, leftToApp, stderr } = await reportOf(line, dir, "libuser.so");
    expect(leftToApp).toEqual([]);
    expect(stderr).not.toContain("the app must");
    expect(await runTool("llvm-readelf", ["-d", output])).toMatch(/NEEDED.*libdyn\.so/);
    expect(await runApi(dir, output)).toBe("42");
  });

  test("a dylib, with no SDK", async () => {
    await apple.write("sdk/Kit.framework/Kit.tbd", dylibStub("/Kit.framework/Kit", ["_kit"]));
    await apple.library("libuser.a", "int kit(void); int api(void) { return kit(); }");
    const line = ["--linker", machOLinker(), ...wordsOf("libuser.a -Fsdk -framework Kit -lSystem -lc -lm -pthread")];
    const { output } = await reportOf(line, apple, "libuser.dylib");
    expect(await runTool("llvm-objdump", ["--macho", "--dylibs-used", output])).toContain("/Kit.framework/Kit");
  });
});

describe("what real tools print", () => {
  test("pkg-config's line for libcrypto, once the remedy has named the system's folder", async () => {
    const line = ["-k", "^sdk_", await dir.library("libsdk.a", CRYPTO_SDK)];
    line.push(...wordsOf(await runTool("pkg-config", ["--static", "--libs", "libcrypto"])));
    const { status, stderr } = await arweld(["-o", "libout.a", ...line], { cwd: dir.root });
    expect(status).toBe(1);
    const { output, leftToApp } = await reportOf([...line, /add (-L\S+)\. /.exec(stderr)[1]]);
    expect(leftToApp).toContain("-pthread");
    const main = `int printf(const char *, ...), sdk_sha256(const char *, char *);
      int main(void) { char hex[65]; sdk_sha256("abc", hex); printf("%s", hex); }`;
    expect(await (await dir.link([output, ...leftToApp], main)).run()).toBe(SHA256_OF_ABC);
  });

  test("rustc's native-static-libs", async () => {
    const source = await dir.write("rust/rs.rs", '#[no_mangle] pub extern "C" fn api() -> i32 { 42 }');
    const args = ["--crate-type=staticlib", "--print=native-static-libs", source];
    const { stderr } = await attempt(tool("rustc"), args, { cwd: dirname(source) });
    const line = wordsOf(/native-static-libs: (.*)/.exec(stderr)[1]);
    const { output, leftToApp } = await reportOf(["-k", "^api$", "rust/librs.a", ...line]);
    expect(new Set(leftToApp)).toEqual(new Set(line));
    const main = 'int printf(const char *, ...), api(void); int main(void) { printf("%d", api()); }';
    expect(await (await dir.link([output, ...leftToApp], main)).run()).toBe("42");
  });
});
