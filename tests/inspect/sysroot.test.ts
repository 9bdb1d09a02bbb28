// `--no-undefined --sdk DIR` outside Apple's platforms, where the system is a sysroot's libraries.
import { symlink } from "node:fs/promises";
import { merge } from "arweld";
import { afterAll, expect, test } from "vitest";
import { compileOnlyTarget, HOST_ELF } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { ON_MAC, runTool } from "../support/tools.js";

const dir = await scratchDir(compileOnlyTarget("aarch64-linux-android21"), afterAll);
const defining = (names: string[]) => c(names.map((name) => `int ${name} = 1;`).join(""), ["-fno-builtin"]);
const needing = (names: string[]) =>
  c(`extern int ${names.join()}; int *api[] = { &${names.join(",&")} };`, ["-fno-builtin"]);

/** The names that the merge misses. */
async function missing(library: string, sdk: string | string[]) {
  const job = merge({ inputs: [library], output: dir.path("out.a"), noUndefined: true, sdk });
  return job.then(
    () => [],
    (error) =>
      error.code === "undefined-symbol" ? error.reason.match(/\w+(?=", which| for )/g).sort() : Promise.reject(error),
  );
}

async function sharedLibrary(name: string, names: string[], builder = dir) {
  const object = await builder.object(`.build/${name}.o`, defining(names));
  await runTool("ld.lld", ["-shared", object, "-o", await dir.write(name, "")]);
}

test("in the NDK's layout, the target's shared libraries count, and the archives that have none", async () => {
  const folder = "ndk/usr/lib/aarch64-linux-android";
  await sharedLibrary(`${folder}/9/libc.so`, ["old"]);
  await sharedLibrary(`${folder}/24/libc.so`, ["old", "recent"]);
  await sharedLibrary("ndk/usr/lib/libother.so", ["intel"], dir.for(compileOnlyTarget("x86_64-linux-gnu")));
  await sharedLibrary("host/libhost.so", ["outside"]);
  await symlink(dir.path("host/libhost.so"), dir.path(folder, "libhost.so"));
  await dir.library(`${folder}/libc.a`, defining(["internal"]));
  await dir.library(`${folder}/libc++_static.a`, defining(["runtime"]));
  await dir.write(`${folder}/libscript.so`, "INPUT(-lc)");
  const library = await dir.library(
    "libapi.a",
    needing(["old", "recent", "runtime", "__aarch64_cas4_acq", "intel", "internal", "outside"]),
  );
  expect(await missing(library, dir.path("ndk"))).toEqual(["intel", "internal", "outside"]);
  expect(await missing(library, [dir.path("ndk"), dir.path("host")])).toEqual(["intel", "internal"]);
  await expect(missing(library, dir.path(".build"))).rejects.toMatchObject({ code: "missing-tool", place: "--sdk" });
});

test.each([
  { triple: "wasm32-wasi", library: "wasi/lib/wasm32-wasi/libc.a" },
  { triple: "x86_64-w64-mingw32", library: "mingw/lib/libmsvcrt.a" },
])("for $triple, the archives count", async ({ triple, library }) => {
  const builder = dir.for(compileOnlyTarget(triple));
  await builder.library(library, defining(["present"]));
  expect(
    await missing(
      await builder.library(`${triple}.a`, needing(["present", "absent"])),
      dir.path(library.split("/")[0]),
    ),
  ).toEqual(["absent"]);
});

test.each(ON_MAC ? [] : [HOST_ELF])("this machine's root supplies what C++ code for $triple needs", async (target) => {
  const source = cxx(`extern "C" { int puts(const char *), atexit(void (*)()), sdk_absent(); double cos(double); }
    int api(double x, __int128 y) { if (x > 1) throw new int(y / puts("")); return atexit(0) + cos(x) + sdk_absent(); }`);
  expect(await missing(await dir.for(target).library("libhost.a", source), "/")).toEqual(["sdk_absent"]);
});
