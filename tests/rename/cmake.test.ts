// arweld_merge's PREFIX and PREFIX_HEADER, and hiding for the targets that have no prelink.
import { expect, test } from "vitest";
import { CMakeProject, definedNames, hostDir, listFile, MAKE, MULTI_CONFIG } from "../build-systems/cmake-project.js";
import { Program } from "../support/program.js";
import { scratchDir } from "../support/scratch.js";
import { memberNames } from "../support/symbols.js";
import { runTool, tool } from "../support/tools.js";
import { WASI } from "../support/wasm.js";

test.each([MAKE, MULTI_CONFIG])("%s makes the prefix header before what includes it", async (generator) => {
  const project = new CMakeProject(await hostDir(), generator, "source", "my build");
  await project.configure({
    "CMakeLists.txt": listFile(
      "C",
      `add_executable(app app.c own.c)
      target_link_libraries(app PRIVATE sdk)
      add_library(vendor STATIC vendor.c)
      arweld_merge(sdk LIBRARIES vendor PREFIX acme_ PREFIX_HEADER include/acme.h)`,
    ),
    "vendor.c": "int seed(void) { return 41; }",
    "own.c": "int seed(void) { return 7; } int own(void) { return seed(); }",
    "app.c": `#include <acme.h>
      #include <stdio.h>
      int seed(void), own(void);
      int main(void) { printf("%d %d", seed(), own()); }`,
  });
  await project.build();
  expect(await project.runApp()).toBe("41 7");
  expect(await project.steps()).toEqual([]);

  const compilesApp = async (vendor: string) => {
    await project.write({ "vendor.c": vendor });
    return (await project.steps()).some((step) => step.includes("app.c"));
  };
  expect(await compilesApp("int seed(void) { return 42; }")).toBe(false);
  expect(await compilesApp("int more; int seed(void) { return 43; }")).toBe(true);
  expect(await project.runApp()).toBe("43 7");
});

test.each(['PREFIX ""', "PREFIX_HEADER acme.h"])("%s is refused", async (keywords) => {
  const project = new CMakeProject(await hostDir());
  const files = { "CMakeLists.txt": listFile("NONE", `arweld_merge(sdk LIBRARIES libcore.a ${keywords})`) };
  await expect(project.configure(files)).rejects.toThrow("give PREFIX a value");
});

/** Nothing refers to the plugin, which is in an archive that must be loaded whole, two merges down. */
function crossProject(output: string, plugin: string, app: string) {
  return {
    "CMakeLists.txt": listFile(
      "C",
      `add_library(plugins STATIC plugin.c)
      add_library(vendor STATIC vendor.c)
      add_library(core STATIC core.c)
      target_link_libraries(core PRIVATE vendor -Wl,--whole-archive plugins -Wl,--no-whole-archive)
      arweld_merge(inner LIBRARIES core TRANSITIVE)
      arweld_merge(sdk LIBRARIES inner TRANSITIVE KEEP "^sdk_" PREFIX acme_ OUTPUT ${output})
      add_executable(app app.c)
      target_link_libraries(app PRIVATE sdk)
      install(TARGETS sdk EXPORT Sdk)
      install(EXPORT Sdk DESTINATION cmake)`,
    ),
    "core.c": "int seed(void), bonus = 0; int sdk_answer(void) { return seed() + bonus; }",
    "vendor.c": "int seed(void) { return 41; }",
    "plugin.c": `extern int bonus; ${plugin}`,
    "app.c": `int sdk_answer(void); int seed(void) { return 7; } ${app}`,
  };
}

function crossCompiling(system: string, triple: string): string[] {
  const settings = {
    SYSTEM_NAME: system,
    C_COMPILER: tool("clang"),
    C_COMPILER_TARGET: triple,
    C_COMPILER_WORKS: "ON",
  };
  return Object.entries({ ...settings, AR: tool("llvm-ar"), TRY_COMPILE_TARGET_TYPE: "STATIC_LIBRARY" }).map(
    ([name, value]) => `-DCMAKE_${name}=${value}`,
  );
}

test("for WebAssembly it hides, and a whole archive reaches the app", async () => {
  const project = new CMakeProject(await scratchDir());
  const plugin = "__attribute__((constructor)) static void add(void) { bonus = 1; }";
  const app = 'int printf(const char *, ...); int main(void) { printf("%d %d", sdk_answer(), seed()); }';
  await project.configure(crossProject("libsdk.a", plugin, app), crossCompiling("Generic", WASI.triple));
  await project.build();
  expect(await new Program(project.built("app"), WASI).run()).toBe("42 7");
});

test("for Microsoft's ABI it hides, and a whole archive reaches the app", async () => {
  const project = new CMakeProject(await scratchDir());
  const files = crossProject("sdk.lib", "int plugin;", "int start(void) { return sdk_answer() + seed(); }");
  await project.configure(files, [
    ...crossCompiling("Windows", "x86_64-pc-windows-msvc"),
    `-DCMAKE_RC_COMPILER=${tool("llvm-rc")}`,
    "-DCMAKE_C_STANDARD_LIBRARIES=",
    "-DCMAKE_EXE_LINKER_FLAGS=-Wl,/nodefaultlib,/entry:start,/debug:symtab,/opt:noref,/manifest:no",
    "-DCMAKE_BUILD_TYPE=Release",
  ]);
  await project.build();
  expect(await memberNames(project.built("sdk.lib"))).toHaveLength(3);
  expect(await definedNames(project.built("sdk.lib"))).toEqual(["acme_seed", "sdk_answer"]);
  expect(await runTool("llvm-nm", [project.built("app.exe")])).toContain("acme_plugin");
});
