import { stat } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { run } from "../support/command.js";
import { scratchDir } from "../support/scratch.js";

const MODULE = fileURLToPath(new URL("../../cmake/Arweld.cmake", import.meta.url));

const announcing = (name: string) => `#include <stdio.h>
  __attribute__((constructor)) static void announce(void) { printf("${name} "); }`;

const PROJECT = {
  "CMakeLists.txt": `
    cmake_minimum_required(VERSION 3.21)
    project(sample C)
    include("${MODULE}")
    add_library(core STATIC core.c)
    add_library(vendor STATIC vendor.c)
    arweld_merge(sdk LIBRARIES core vendor KEEP "^sdk_[a-z]+$" ORDER_FILE init.order
                 OPTIONS --unexported-symbols-list "private names.txt")
    add_executable(app app.c)
    target_link_libraries(app PRIVATE sdk)`,
  "core.c": `${announcing("core")}
    int seed(void);
    int sdk_answer(void) { return seed() + 1; }
    int sdk_private(void) { return 0; }`,
  "vendor.c": `${announcing("vendor")}\nint seed(void) { return 41; }`,
  "app.c": `#include <stdio.h>
    int sdk_answer(void);
    int seed(void) { return 7; }
    int sdk_private(void) { return 8; }
    int main(void) { printf("%d %d %d", sdk_answer(), seed(), sdk_private()); }`,
  "init.order": "libvendor.a@*\n",
  "private names.txt": "sdk_private\n",
};

test.each([
  ["Ninja", ""],
  ["Ninja Multi-Config", "Debug/"],
])("arweld_merge builds under %s, and rebuilds only what a change calls for", async (generator, configuration) => {
  const dir = await scratchDir();
  const write = (name: string, text: string) => dir.write(`my project/${name}`, text);
  for (const [name, text] of Object.entries(PROJECT)) await write(name, text);
  await run("cmake", ["-G", generator, "-S", dir.path("my project"), "-B", dir.path("my build")]);
  const build = () => run("cmake", ["--build", dir.path("my build")]);
  const app = dir.path("my build", `${configuration}app`);

  expect(await build()).toContain("Merging sdk");
  expect(await run(app, [])).toBe("vendor core 42 7 8");
  expect(await build()).toBe("ninja: no work to do.\n");

  // Only the depfile knows of this file. The library comes out the same, so the app is not linked again.
  const linked = (await stat(app)).mtimeMs;
  await write("private names.txt", "# a comment\nsdk_private\n");
  expect(await build()).toContain("Merging sdk");
  expect((await stat(app)).mtimeMs).toBe(linked);
  expect(await build()).toBe("ninja: no work to do.\n");

  await write("init.order", "libcore.a@*\n");
  await write("vendor.c", PROJECT["vendor.c"].replace("41", "99"));
  await build();
  expect(await run(app, [])).toBe("core vendor 100 7 8");
});
