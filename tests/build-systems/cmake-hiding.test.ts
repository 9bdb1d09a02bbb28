// The keywords of arweld_merge that name the API and ship less.
import { readFile } from "node:fs/promises";
import { expect, test } from "vitest";
import { CMakeProject, definedNames, hostDir, listFile, MAKE, MULTI_CONFIG } from "./cmake-project.js";

const SOURCES = {
  "core.cpp": `extern "C" { int vendor_value(), prebuilt_value(); int core_value() { return vendor_value() + prebuilt_value(); } }
    namespace sdk { int answer() { return core_value(); } }`,
  "vendor.c": `int vendor_value(void) { return 40; } const char *vendor_unused(void) { return "never used"; }`,
  "app.cpp": `#include <cstdio>\nnamespace sdk { int answer(); } int main() { printf("%d", sdk::answer()); }`,
};

async function configured(keywords: string, generator?: string) {
  const dir = await hostDir();
  const prebuilt = await dir.library("pre built (1)/libprebuilt.a", "int prebuilt_value(void) { return 2; }");
  const project = new CMakeProject(dir, generator);
  const body = `add_compile_options(-ffunction-sections -fdata-sections -O1)
    arweld_merge(sdk LIBRARIES core TRANSITIVE ${keywords})
    add_library(core STATIC core.cpp)
    add_library(Sdk::core ALIAS core)
    add_library(vendor STATIC vendor.c)
    set_target_properties(vendor PROPERTIES OUTPUT_NAME other-name DEBUG_POSTFIX d)
    add_library(Pre::built STATIC IMPORTED)
    set_target_properties(Pre::built PROPERTIES IMPORTED_CONFIGURATIONS RELEASE IMPORTED_LOCATION_RELEASE "${prebuilt}")
    add_library(headers INTERFACE)
    target_link_libraries(core PRIVATE vendor Pre::built)
    add_executable(app app.cpp)
    target_link_libraries(app PRIVATE sdk)`;
  await project.configure({ ...SOURCES, "CMakeLists.txt": listFile("C CXX", body) });
  return project;
}

test.each([
  ["KEEP_LIBRARY Sdk::core", MAKE],
  ["HIDE_LIBRARY vendor Pre::built", MULTI_CONFIG],
  ['HIDE_LIBRARY "other-*" libprebuilt.a', MAKE],
])("%s leaves only the core's names, under %s", async (keywords, generator) => {
  const project = await configured(`${keywords} OPTIONS --fatal-warnings`, generator);
  await project.build();
  expect(await definedNames(project.built("libsdk.a"))).toEqual([
    expect.stringMatching(/ZN3sdk6answerEv$/),
    "core_value",
  ]);
  expect(await project.runApp()).toBe("42");
});

test("KEEP_NAMESPACE, DEAD_STRIP and STRIP_NAMES ship the API and nothing to read", async () => {
  const project = await configured("KEEP_NAMESPACE sdk DEAD_STRIP STRIP_NAMES");
  await project.build();
  expect((await readFile(project.built("libsdk.a"), "latin1")).match(/core_value|vendor_|never used/g)).toBeNull();
  expect(await project.runApp()).toBe("42");
});

test("a target that has no library is refused by name", async () => {
  await expect(configured("KEEP_LIBRARY headers")).rejects.toThrow(
    /KEEP_LIBRARY names headers, which is no static\s+library/,
  );
});
