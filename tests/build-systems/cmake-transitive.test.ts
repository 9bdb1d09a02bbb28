// What TRANSITIVE merges, what it leaves to the app, and the package that comes of it.
import { rm } from "node:fs/promises";
import { expect, test } from "vitest";
import {
  CMakeProject,
  definedNames,
  exportedText,
  GENERATORS,
  hostDir,
  INCLUDE_ARWELD,
  listFile,
  MAKE,
  MULTI_CONFIG,
  NINJA,
} from "./cmake-project.js";

const defining = (name: string) => `int ${name}(void) { return 1; }`;
const sources = (...names: string[]) => Object.fromEntries(names.map((name) => [`${name}.c`, defining(name)]));

test.each(GENERATORS)("%s: every kind of link is followed, and each object is merged once", async (generator) => {
  const project = new CMakeProject(await hostDir(), generator);
  const own = ["core", "private", "aliased", "later", "cyclic", "built", "debug", "release", "deferred", "unlinked"];
  const objects = ["linked_object", "listed_object", "far_object", "offered_object"];
  const prebuilt = ["by_path", "unknown", "dependency", "for_debug", "for_release", "mapped", "remote", "namesake"];
  for (const name of prebuilt) await project.dir.library(`source/lib${name}.a`, defining(name));
  await project.dir.object("source/imported_object.o", defining("imported_object"));
  const imported = (target: string, type: string, file: string) => `
    add_library(${target} ${type} IMPORTED)
    set_target_properties(${target} PROPERTIES IMPORTED_LOCATION "\${CMAKE_SOURCE_DIR}/lib${file}.a")`;

  const top = `
    arweld_merge(sdk TRANSITIVE LIBRARIES core)
    foreach(name core private aliased cyclic built debug release deferred unlinked)
      add_library(\${name} STATIC EXCLUDE_FROM_ALL \${name}.c)
    endforeach()
    foreach(name ${objects.join(" ")})
      add_library(\${name} OBJECT EXCLUDE_FROM_ALL \${name}.c)
    endforeach()
    add_library(my::alias ALIAS aliased)
    add_library(bundle INTERFACE)
    target_link_libraries(bundle INTERFACE my::alias far_object "\${CMAKE_SOURCE_DIR}/libby_path.a")
    target_sources(private PRIVATE $<TARGET_OBJECTS:listed_object>)
    target_sources(core INTERFACE $<TARGET_OBJECTS:offered_object>)
    target_link_libraries(core PUBLIC bundle later PRIVATE private linked_object
      "$<BUILD_INTERFACE:built;$<IF:$<CONFIG:Debug>,debug,$<$<BOOL:ON>:release>>>" $<INSTALL_INTERFACE:pkg::built>
      $<$<PLATFORM_ID:Plan9>:unlinked> $<$<BOOL:OFF>:unlinked> $<TARGET_NAME_IF_EXISTS:absent>)
    target_link_libraries(private PRIVATE cyclic)
    target_link_libraries(cyclic PRIVATE private)
    add_subdirectory(first)
    add_subdirectory(second)
    cmake_language(DEFER CALL target_link_libraries core PRIVATE deferred)`;
  const first = `
    add_library(later STATIC ../later.c)
    ${imported("pkg::found", "UNKNOWN", "unknown")}
    ${imported("pkg::dependency", "STATIC", "dependency")}
    target_link_libraries(pkg::found INTERFACE $<LINK_ONLY:pkg::dependency>)
    add_library(local_alias ALIAS pkg::found)
    add_library(pkg::builds STATIC IMPORTED)
    set_target_properties(pkg::builds PROPERTIES IMPORTED_CONFIGURATIONS "RELEASE;DEBUG"
      IMPORTED_LOCATION_DEBUG "\${CMAKE_SOURCE_DIR}/libfor_debug.a"
      IMPORTED_LOCATION_RELEASE "\${CMAKE_SOURCE_DIR}/libfor_release.a")
    ${imported("pkg::mapped", "STATIC", "missing")}
    set_target_properties(pkg::mapped PROPERTIES MAP_IMPORTED_CONFIG_DEBUG Shipping MAP_IMPORTED_CONFIG_RELEASE Shipping
      IMPORTED_LOCATION_SHIPPING "\${CMAKE_SOURCE_DIR}/libmapped.a")
    add_library(pkg::objects OBJECT IMPORTED GLOBAL)
    set_target_properties(pkg::objects PROPERTIES IMPORTED_OBJECTS "\${CMAKE_SOURCE_DIR}/imported_object.o")
    target_link_libraries(later PRIVATE local_alias pkg::builds pkg::mapped INTERFACE pkg::objects)`;
  // This directory links another's target to imported ones that only it can see.
  const second = `
    ${imported("pkg::found", "STATIC", "namesake")}
    ${imported("pkg::remote", "STATIC", "remote")}
    add_library(remote_alias ALIAS pkg::remote)
    target_link_libraries(core PRIVATE pkg::found remote_alias)`;
  const files = {
    ...sources(...own, ...objects),
    "CMakeLists.txt": listFile("C", top),
    "first/CMakeLists.txt": first,
    "second/CMakeLists.txt": second,
  };

  const everything = [...own, ...objects, ...prebuilt, "imported_object"].sort();
  for (const [configuration, other] of [
    ["Debug", "release"],
    ["Release", "debug"],
  ]) {
    await project.configure(files, generator === MULTI_CONFIG ? [] : [`-DCMAKE_BUILD_TYPE=${configuration}`]);
    const steps = await project.steps("--config", configuration, "--target", "sdk");
    expect(steps.filter((step) => step.includes("unlinked"))).toEqual([]);
    expect(await definedNames(project.built("libsdk.a", configuration))).toEqual(
      everything.filter((name) => name !== "unlinked" && !name.endsWith(other)),
    );
    expect(await project.steps("--config", configuration, "--target", "sdk")).toEqual([]);
  }
});

const PACKAGE = {
  "CMakeLists.txt": listFile(
    "C CXX",
    `find_package(Threads REQUIRED)
    add_subdirectory(engine)
    add_library(plugin SHARED plugin.c)
    add_library(warnings INTERFACE)
    target_compile_definitions(warnings INTERFACE BUILDING)
    add_library(core STATIC core.c)
    target_include_directories(core PUBLIC include $<INSTALL_INTERFACE:include>)
    target_compile_definitions(core PUBLIC "SDK_BASE=(8>>1)" PRIVATE SECRET)
    target_link_libraries(core PUBLIC $<BUILD_INTERFACE:warnings> PRIVATE engine Threads::Threads plugin)
    arweld_merge(sdk LIBRARIES core TRANSITIVE KEEP "^sdk_")
    add_executable(app app.c)
    target_link_libraries(app PRIVATE sdk)
    install(TARGETS sdk plugin EXPORT sdk)
    install(DIRECTORY include/ DESTINATION include)
    install(EXPORT sdk NAMESPACE Sdk:: FILE SdkConfig.cmake DESTINATION lib/cmake/Sdk)
    export(TARGETS sdk plugin NAMESPACE Sdk:: FILE exported/SdkConfig.cmake)`,
  ),
  "engine/CMakeLists.txt": `
    find_package(ZLIB REQUIRED)
    add_library(engine STATIC engine.cpp)
    target_compile_definitions(engine PUBLIC SECRET)
    target_link_libraries(engine PRIVATE ZLIB::ZLIB m)`,
  "engine/engine.cpp": `#include <string>
    #include <zlib.h>
    extern "C" int engine(int n) { return std::to_string(adler32(n, (const Bytef *)"a", 1)).size(); }`,
  "plugin.c": "int plugin(void) { return 30; }",
  "include/sdk.h": "int sdk_answer(void);\n",
  "core.c": "int engine(int), plugin(void); int sdk_answer(void) { return engine(1) + plugin(); }",
  "app.c": `#include <stdio.h>
    #include <sdk.h>
    #ifdef SECRET
    #error
    #endif
    int engine(int n) { return n; }
    int main(void) {
    #ifdef BUILDING
      printf("building ");
    #endif
      printf("%d", sdk_answer() + SDK_BASE + engine(1));
    }`,
};

const CONSUMER = {
  "CMakeLists.txt": `
    cmake_minimum_required(VERSION 3.21)
    project(consumer C CXX)
    find_package(Sdk REQUIRED)
    add_executable(app app.c)
    target_link_libraries(app PRIVATE Sdk::sdk)`,
  "app.c": PACKAGE["app.c"],
};

test.each(GENERATORS)("%s: a C app uses a C++ package, in its build and with that gone", async (generator) => {
  const dir = await hostDir();
  const project = new CMakeProject(dir, generator);
  await project.configure(PACKAGE);
  await project.build();
  expect(await project.runApp()).toBe("building 42");

  const neighbour = new CMakeProject(dir, NINJA, "consumer", "neighbour");
  await neighbour.configure(CONSUMER, [`-DSdk_DIR=${dir.path("build/exported")}`]);
  await neighbour.build();
  expect(await neighbour.runApp()).toBe("building 42");

  await project.install();
  for (const folder of ["build", "source"]) await rm(dir.path(folder), { recursive: true });
  const exported = await exportedText(dir.path("prefix/lib/cmake/Sdk"));
  expect(exported).not.toContain(dir.root);
  expect(exported).not.toMatch(/core|engine|warnings|arweld/i);
  expect(exported).toMatch(/INTERFACE_LINK_LIBRARIES .*Threads::Threads.*Sdk::plugin.*ZLIB::ZLIB/);

  const consumer = new CMakeProject(dir, NINJA, "consumer", "consumer/build");
  await consumer.configure(CONSUMER, [`-DCMAKE_PREFIX_PATH=${dir.path("prefix")}`]);
  await consumer.build();
  expect(await consumer.runApp()).toBe("42");
});

test("system libraries, frameworks and flags are left for the app, under their conditions", async () => {
  const project = new CMakeProject(await hostDir());
  await project.configure({
    ...sources("core", "vendor", "Security"),
    "CMakeLists.txt": listFile(
      "C",
      `add_library(core STATIC core.c)
      add_library(vendor STATIC vendor.c)
      add_library(Security STATIC Security.c)
      list(GET CMAKE_C_IMPLICIT_LINK_DIRECTORIES 0 system)
      target_link_libraries(core PUBLIC -Wl,--start-group vendor -Wl,--end-group m -pthread
                                 PRIVATE -framework Security "-framework Metal" "$<$<CONFIG:Debug>:-Wl,-z,now>")
      target_link_libraries(vendor INTERFACE /opt/libgpu.so.1 "\${system}/librt.a")
      target_link_options(vendor INTERFACE LINKER:-x)
      target_link_directories(vendor INTERFACE /opt/lib "\${CMAKE_BINARY_DIR}/lib")
      arweld_merge(sdk LIBRARIES core -ldl TRANSITIVE)
      install(TARGETS sdk EXPORT sdk)
      install(EXPORT sdk DESTINATION cmake)`,
    ),
  });
  await project.build();
  await project.install();
  expect(await definedNames(project.built("libsdk.a"))).toEqual(["core", "vendor"]);
  const exported = await exportedText(project.dir.path("prefix/cmake"));
  const property = (name: string) => new RegExp(`INTERFACE_${name} "(.*)"`).exec(exported)?.[1].split(";");
  expect(property("LINK_LIBRARIES")).toEqual([
    "-ldl",
    "m",
    "-pthread",
    "-framework Security",
    "-framework Metal",
    "\\$<\\$<CONFIG:Debug>:-Wl,-z,now>",
    "/opt/libgpu.so.1",
    expect.stringMatching(/librt\.a$/),
  ]);
  expect(property("LINK_OPTIONS")).toEqual(["LINKER:-x"]);
  expect(property("LINK_DIRECTORIES")).toEqual(["/opt/lib"]);
});

test.each([
  "-Wl,--whole-archive registry -Wl,--no-whole-archive",
  "-Wl,-force_load,$<TARGET_FILE:registry>",
  "$<LINK_LIBRARY:WHOLE_ARCHIVE,registry>",
])("an archive that is linked whole keeps its initializers: %s", async (link) => {
  const project = new CMakeProject(await hostDir());
  await project.configure({
    ...sources("core"),
    "registry.c": `#include <stdio.h>
      __attribute__((constructor)) void enrol(void) { printf("enrolled"); }`,
    "app.c": "int core(void); int main(void) { return core() - 1; }",
    "CMakeLists.txt": listFile(
      "C",
      `add_library(core STATIC core.c)
      add_library(registry STATIC registry.c)
      target_link_libraries(core INTERFACE ${link})
      arweld_merge(sdk LIBRARIES core TRANSITIVE)
      add_executable(app app.c)
      target_link_libraries(app PRIVATE sdk)`,
    ),
  });
  await project.build();
  expect(await project.runApp()).toBe("enrolled");
});

test.each([MAKE, NINJA])("%s: a merged library and a generated one can go into another merge", async (generator) => {
  const project = new CMakeProject(await hostDir(), generator);
  await project.dir.library("source/libexternal.a", defining("external"));
  await project.configure({
    ...sources("core"),
    "vendor.c": "#include <math.h>\nint vendor(double x) { return cbrt(x); }",
    "app.c": `#include <stdio.h>
      int core(void), vendor(double), external(void);
      int main(void) { printf("%d", core() + vendor(70) + external()); }`,
    "CMakeLists.txt": listFile(
      "C",
      `arweld_merge(sdk LIBRARIES core TRANSITIVE)
      add_executable(app app.c)
      target_link_libraries(app PRIVATE sdk)
      add_library(core STATIC core.c)
      target_link_libraries(core PRIVATE inner external)
      add_custom_target(fetch COMMAND "\${CMAKE_COMMAND}" -E copy_if_different "\${CMAKE_SOURCE_DIR}/libexternal.a" .
                        BYPRODUCTS libexternal.a)
      add_library(external STATIC IMPORTED)
      set_target_properties(external PROPERTIES IMPORTED_LOCATION "\${CMAKE_BINARY_DIR}/libexternal.a")
      add_dependencies(external fetch)
      add_subdirectory(inner)`,
    ),
    "inner/CMakeLists.txt": `
      add_library(vendor STATIC ../vendor.c)
      target_link_libraries(vendor PRIVATE m)
      arweld_merge(inner LIBRARIES vendor TRANSITIVE)`,
  });
  await project.build("--target", "app");
  expect(await project.runApp()).toBe("6");
  expect(await project.steps()).toEqual([]);
});

test("a target imported before the module was included is an error, which the remedy cures", async () => {
  const project = new CMakeProject(await hostDir());
  await project.dir.library("source/libvendor.a", defining("vendor"));
  const top = (...lines: string[]) =>
    `cmake_minimum_required(VERSION 3.21)\nproject(sample C)\n${lines.join("\n")}\narweld_merge(sdk LIBRARIES core TRANSITIVE)`;
  await project.write({
    ...sources("core"),
    "core/CMakeLists.txt": `
      add_library(vendor STATIC IMPORTED)
      set_target_properties(vendor PROPERTIES IMPORTED_LOCATION "\${CMAKE_SOURCE_DIR}/libvendor.a")
      add_library(core STATIC ../core.c)
      target_link_libraries(core PRIVATE vendor)`,
  });
  await expect(project.configure({ "CMakeLists.txt": top("add_subdirectory(core)", INCLUDE_ARWELD) })).rejects.toThrow(
    /cannot read vendor,[^]*Include\s+Arweld.cmake\s+before/,
  );
  // A call that follows no links has no need of it.
  await project.configure({
    "CMakeLists.txt": top("add_subdirectory(core)", INCLUDE_ARWELD).replace("TRANSITIVE", ""),
  });
  await project.configure({ "CMakeLists.txt": top(INCLUDE_ARWELD, "add_subdirectory(core)") });
  await project.build();
  expect(await definedNames(project.built("libsdk.a"))).toEqual(["core", "vendor"]);
});

test("the module can be included below the top, and sees what later directories add", async () => {
  const project = new CMakeProject(await hostDir());
  await project.dir.library("source/libvendor.a", defining("vendor"));
  await project.configure({
    ...sources("core"),
    "CMakeLists.txt":
      "cmake_minimum_required(VERSION 3.21)\nproject(sample C)\nadd_subdirectory(sdk)\nadd_subdirectory(core)",
    "sdk/CMakeLists.txt": `${INCLUDE_ARWELD}\narweld_merge(sdk LIBRARIES core TRANSITIVE)`,
    "core/CMakeLists.txt": `
      add_library(vendor STATIC IMPORTED)
      set_target_properties(vendor PROPERTIES IMPORTED_LOCATION "\${CMAKE_SOURCE_DIR}/libvendor.a")
      add_library(core STATIC ../core.c)
      target_link_libraries(core PRIVATE vendor)`,
  });
  await project.build();
  expect(await definedNames(project.built("sdk/libsdk.a"))).toEqual(["core", "vendor"]);
});

test("a call that leads to nothing to merge is an error", async () => {
  const project = new CMakeProject(await hostDir());
  const body = "add_library(headers INTERFACE)\narweld_merge(sdk LIBRARIES headers TRANSITIVE)";
  await expect(project.configure({ "CMakeLists.txt": listFile("NONE", body) })).rejects.toThrow(
    "LIBRARIES leads to no static library",
  );
});
