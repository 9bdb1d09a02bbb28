// arweld_merge under each generator: what is built, and when.
import { readdir, readFile, rm } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { run } from "../support/command.js";
import { MACOS_ARM64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { ON_MAC } from "../support/tools.js";
import {
  CMakeProject,
  definedNames,
  GENERATORS,
  hostDir,
  listFile,
  MAKE,
  MULTI_CONFIG,
  NINJA,
} from "./cmake-project.js";

const announcing = (name: string) => `#include <stdio.h>
  __attribute__((constructor)) static void announce(void) { printf("${name} "); }`;

const TARGETS = `
  add_library(core STATIC core.c)
  add_library(vendor STATIC vendor.c)
  arweld_merge(sdk LIBRARIES core vendor KEEP "^sdk_[a-z]+$" ORDER_FILE init.order
               OPTIONS --unexported-symbols-list "private names.txt" $<$<CONFIG:Release>:--strip-debug>)
  add_executable(app app.c)
  target_link_libraries(app PRIVATE sdk)`;

const PROJECT = {
  "CMakeLists.txt": listFile("C", TARGETS),
  "core.c": `${announcing("core")}
    int seed(void);
    int sdk_answer(void) { return seed() + 1; }
    int sdk_private(void) { return 0; }`,
  "vendor.c": `${announcing("vendor")}\nint seed(void) { return 41; }`,
  "app.c": `#include <stdio.h>
    int sdk_answer(void);
    int seed(void) { return 7; }
    __attribute__((weak)) int sdk_private(void) { return 8; }
    int main(void) { printf("%d %d %d", sdk_answer(), seed(), sdk_private()); }`,
  "init.order": "libvendor.a@*\n",
  "private names.txt": "sdk_private\n",
};

async function expectRightRebuilds(project: CMakeProject) {
  expect(await project.steps()).toContain("Merging sdk");
  expect(await project.runApp()).toBe("vendor core 42 7 8");
  expect(await project.steps()).toEqual([]);

  // The library comes out the same. Only Ninja can tell, and spare the app's link.
  const linked = await project.modified("app");
  await project.write({ "core.c": PROJECT["core.c"] });
  expect(await project.steps()).toContain("Merging sdk");
  expect((await project.modified("app")) === linked).toBe(project.generator !== MAKE);
  expect(await project.steps()).toEqual([]);

  // Only the depfile knows of this file.
  await project.write({ "private names.txt": "# none\n" });
  await project.build();
  expect(await project.runApp()).toBe("vendor core 42 7 0");

  await project.write({ "init.order": "libcore.a@*\n" });
  await project.build();
  expect(await project.runApp()).toBe("core vendor 42 7 0");

  await project.write({ "vendor.c": PROJECT["vendor.c"].replace("41", "99") });
  await project.build();
  expect(await project.runApp()).toBe("core vendor 100 7 0");
  expect(await project.steps()).toEqual([]);
}

test.each(GENERATORS)("%s rebuilds only what a change calls for", async (generator) => {
  const project = new CMakeProject(await hostDir(), generator, "my project, os=any", "my build, arch=arm64");
  await project.configure(PROJECT);
  await expectRightRebuilds(project);
});

// The inputs are prebuilt, because Ninja 1.11 misreads the compiler's own depfiles in such folders.
test.each([
  ...GENERATORS.map((generator) => [generator, "R&D's a=b", "R&D's a=b/build"]),
  [MAKE, "the $ource", "the $ource/build"],
  [NINJA, "the $ource #1", "R&D's build"],
])("%s settles with the source in %s and the build in %s", async (generator, source, build) => {
  const project = new CMakeProject(await hostDir(), generator, source, build);
  await project.dir.library(`${source}/libcore.a`, "int a = 1, b = 2;");
  await project.configure({
    "CMakeLists.txt": listFile("NONE", "arweld_merge(sdk LIBRARIES libcore.a OPTIONS --exported-symbols-list api.txt)"),
    "api.txt": "a\n",
  });
  await project.build();
  expect(await project.steps()).toEqual([]);
  await project.write({ "api.txt": "b\n" });
  await project.build();
  await project.dir.library(`${source}/libcore.a`, "int b = 3;");
  expect(await project.steps()).toContain("Merging sdk");
  await project.write({ "api.txt": "# the same\nb\n" });
  expect(await project.steps()).toContain("Merging sdk");
  expect(await definedNames(project.built("libsdk.a"))).toEqual(["b"]);
  expect(await project.steps()).toEqual([]);
});

test("Ninja Multi-Config keeps the configurations apart", async () => {
  const project = new CMakeProject(await hostDir(), MULTI_CONFIG);
  const vendor = `${announcing("vendor")}\n#ifdef NDEBUG\nint seed(void) { return 1; }\n#else\nint seed(void) { return 2; }\n#endif`;
  await project.configure({ ...PROJECT, "vendor.c": vendor });
  for (const configuration of ["Debug", "Release"]) await project.build("--config", configuration);
  expect(await project.steps("--config", "Debug")).toEqual([]);
  expect([await project.runApp("Release"), await project.runApp("Debug")]).toEqual([
    "vendor core 2 7 8",
    "vendor core 3 7 8",
  ]);
});

test.each(GENERATORS)("under %s, OUTPUT names a file that other commands can depend on", async (generator) => {
  const project = new CMakeProject(await hostDir(), generator);
  const body = `
    set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY "\${CMAKE_BINARY_DIR}/out")
    add_library(core STATIC core.c)
    add_library(vendor STATIC vendor.c)
    target_link_libraries(core PUBLIC vendor)
    add_custom_target(list COMMAND "\${CMAKE_COMMAND}" -E copy "\${CMAKE_SOURCE_DIR}/api.txt" api.txt)
    arweld_merge(sdk LIBRARIES $<TARGET_FILE:core> OUTPUT out/Vendor-SDK.a
                 OPTIONS --exported-symbols-list "\${CMAKE_BINARY_DIR}/api.txt")
    add_dependencies(sdk list)
    get_target_property(output sdk ARWELD_OUTPUT)
    add_custom_target(ship COMMAND "\${CMAKE_COMMAND}" -E copy "\${output}" shipped.a DEPENDS "\${output}")
    add_dependencies(ship list)
    install(TARGETS sdk ARCHIVE DESTINATION lib)`;
  await project.configure({ ...PROJECT, "CMakeLists.txt": listFile("C", body), "api.txt": "sdk_answer\nseed*\n" });
  await project.build("--target", "ship");
  const merged = await readFile(project.built("out/Vendor-SDK.a"));
  expect(await readFile(project.dir.path("build/shipped.a"))).toEqual(merged);

  await rm(project.built("out/Vendor-SDK.a"));
  await project.build("--target", "sdk");
  await project.install();
  // Without TRANSITIVE, vendor stays out.
  expect(await definedNames(project.built("out/Vendor-SDK.a"))).toEqual(["sdk_answer"]);
  expect(await definedNames(project.dir.path("prefix/lib/Vendor-SDK.a"))).toEqual(["sdk_answer"]);
});

test.each(GENERATORS)("%s builds a shared library that an app links to", async (generator) => {
  const project = new CMakeProject(await hostDir(), generator);
  const output = ON_MAC ? "libsdk.dylib" : "libsdk.so";
  const body = `set(CMAKE_POSITION_INDEPENDENT_CODE ON)\n${TARGETS.replace("KEEP", `OUTPUT ${output} KEEP`)}`;
  await project.configure({ ...PROJECT, "CMakeLists.txt": listFile("C", body) });
  await project.build();
  expect(await project.runApp()).toBe("vendor core 42 7 8");
  expect(await project.steps()).toEqual([]);
});

test.each(GENERATORS)("%s builds an xcframework, and settles", async (generator) => {
  const project = new CMakeProject(await scratchDir(MACOS_ARM64), generator);
  const writeInput = () => project.dir.library("source/libcore.a", "int a = 1;");
  await writeInput();
  await project.configure({
    "CMakeLists.txt": listFile("NONE", "arweld_merge(sdk LIBRARIES libcore.a OUTPUT Sdk.xcframework)"),
  });
  await project.build("--target", "sdk");
  expect(await readdir(project.built("Sdk.xcframework"))).toEqual(["Info.plist", "macos-arm64"]);
  await writeInput();
  expect(await project.steps()).toEqual(["Merging sdk"]);
  expect(await project.steps()).toEqual([]);
});

test.each([MAKE, NINJA])("under %s, the inputs may be more than a command line holds", async (generator) => {
  const project = new CMakeProject(await hostDir(), generator);
  // Linux takes 128 KiB in one argument, and a rule's command is one argument to the shell.
  const count = 250;
  const folder = ["a", "b", "c"].map((letter) => letter.repeat(200)).join("/");
  const library = await readFile(await project.dir.library("liba.a", "int a = 1;"));
  const names = Array.from({ length: count }, (_, i) => `${folder}/lib${i}.a`);
  for (const name of names) await project.dir.write(`source/${name}`, library);
  await project.configure({ "CMakeLists.txt": listFile("NONE", `arweld_merge(sdk LIBRARIES ${names.join(" ")})`) });
  await project.build();
  expect(await definedNames(project.built("libsdk.a"))).toHaveLength(count);
});

// The Xcode generator exists only on a Mac. Here the module is told that it runs under it, and Ninja builds the result.
const AS_IF_XCODE = "set(CMAKE_GENERATOR Xcode)";

test("the targets for Xcode build, and follow each change", async () => {
  const project = new CMakeProject(await hostDir(), MULTI_CONFIG);
  const targets = TARGETS.replace("vendor STATIC", "vendor OBJECT");
  await project.configure({
    ...PROJECT,
    "CMakeLists.txt": listFile("C", `${AS_IF_XCODE}\n${targets}`),
    "init.order": "*@vendor*\n",
  });
  await project.build();
  expect(await project.runApp()).toBe("vendor core 42 7 8");
  await project.write({ "vendor.c": PROJECT["vendor.c"].replace("41", "99") });
  await project.build();
  expect(await project.runApp()).toBe("vendor core 100 7 8");
  expect(await project.steps()).toEqual([]);
});

test.each([
  ["its own targets", AS_IF_XCODE],
  ["Ninja's", ""],
])("as Xcode demands, sources are the same in every configuration: %s", async (_, preamble) => {
  const project = new CMakeProject(await hostDir(), MULTI_CONFIG);
  await project.dir.write("build/.cmake/api/v1/query/codemodel-v2", "");
  const body = `${preamble}\n${TARGETS}\narweld_merge(bundle LIBRARIES core OUTPUT Sdk.xcframework)`;
  await project.configure({ ...PROJECT, "CMakeLists.txt": listFile("C", body) });

  const reply = project.dir.path("build/.cmake/api/v1/reply");
  const sourceLists = new Map<string, Set<string>>();
  for (const file of (await readdir(reply)).filter((name) => name.startsWith("target-"))) {
    const { name, sources = [] } = JSON.parse(await readFile(`${reply}/${file}`, "utf8"));
    sourceLists.set(
      name,
      (sourceLists.get(name) ?? new Set()).add(
        sources
          .map(({ path }) => path)
          .filter((path) => !path.endsWith(".rule"))
          .join(),
      ),
    );
  }
  expect([...sourceLists.keys()]).toEqual(expect.arrayContaining(["sdk", "bundle"]));
  expect([...sourceLists].filter(([, lists]) => lists.size > 1)).toEqual([]);
});

test("Xcode's build settings in an input's path are expanded", async () => {
  const dir = await scratchDir();
  const file = await dir.write("inputs.rsp", '"/b/Debug${EFFECTIVE_PLATFORM_NAME}/liba.a"\n"/$(CONFIGURATION)/$b.a"\n');
  const script = fileURLToPath(new URL("../../cmake/Arweld/ExpandXcodeSettings.cmake", import.meta.url));
  const env = { EFFECTIVE_PLATFORM_NAME: "-iphoneos", CONFIGURATION: "Debug" };
  await run("cmake", [`-DFILE=${file}`, "-P", script], { env });
  expect(await readFile(`${file}.expanded`, "utf8")).toBe('"/b/Debug-iphoneos/liba.a"\n"/Debug/$b.a"\n');
});

test.each([NINJA, MULTI_CONFIG])(
  "under %s, the archive may be asked for in the output's own folder",
  async (generator) => {
    const project = new CMakeProject(await hostDir(), generator);
    const body = `add_library(core STATIC core.c)
    arweld_merge(sdk LIBRARIES core KEEP ^sdk_)
    set_target_properties(core sdk PROPERTIES ARCHIVE_OUTPUT_DIRECTORY \${CMAKE_BINARY_DIR})`;
    await project.configure({ "CMakeLists.txt": listFile("C", body), "core.c": "int sdk_level = 1, detail = 2;" });
    await project.build();
    expect(await definedNames(project.built("libsdk.a"))).toEqual(["sdk_level"]);
  },
);
