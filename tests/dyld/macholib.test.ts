// Compares `deps` with macholib, which follows an older dyld. It knows no @rpath and no VERSIONED or ROOT variable, and
// it also looks for a framework in the folders of plain libraries, so the cases here keep clear of those.
import { deps } from "arweld";
import { afterAll, expect, test } from "vitest";
import { run } from "../support/command.js";
import { MACOS_ARM64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { copyTo, flatten, linkImage, stubFor } from "./images.js";

/** Debian's packages are for Debian's Python. It prints, for each environment, where each image's libraries are. */
const PYTHON = "/usr/bin/python3";
const SCRIPT = `
import json, os, sys
from macholib.MachOGraph import MachOGraph
def libraries(program, env):
    graph = MachOGraph(env=env, executable_path=os.path.dirname(program))
    graph.run_file(program)
    found = {}
    for image in graph.flatten():
        for header in image.headers:
            for _, _, name in header.walkRelocatables():
                path = graph.locate(name, loader=image)
                found[name] = path and os.path.realpath(path)
    return found
print(json.dumps([libraries(sys.argv[1], env) for env in json.loads(sys.argv[2])]))`;

const dir = await scratchDir(MACOS_ARM64, afterAll);

test("both find the same file for each library, in each environment", async () => {
  const names = {
    inner: "@loader_path/inner/libinner.dylib",
    outer: "@executable_path/../lib/libouter.dylib",
    kit: dir.path("home/Kit.framework/Versions/A/Kit"),
    lost: dir.path("nowhere/liblost.dylib"),
    lostKit: dir.path("nowhere/Lost.framework/Lost"),
  };
  const stubs = Object.fromEntries(
    await Promise.all(Object.entries(names).map(async ([key, name]) => [key, await stubFor(dir, name)])),
  );
  const leaf = await linkImage(dir, "lib/inner/libinner.dylib", { id: "/leaf" });
  await linkImage(dir, "lib/libouter.dylib", { id: names.outer, links: [stubs.inner, stubs.lostKit] });
  const program = await linkImage(dir, "bin/app", {
    links: [stubs.outer, stubs.kit],
    flags: ["-weak_library", stubs.lost],
  });
  await copyTo(
    dir,
    leaf,
    ...[
      "home/Kit.framework/Versions/A/Kit",
      "home/Kit.framework/Versions/A/Kit_debug",
      "lib/inner/libinner_debug.dylib",
    ],
    ...["first/liblost_debug.dylib", "first/Lost.framework/Lost"],
    ...["second/liblost.dylib", "second/libinner.dylib", "second/Kit.framework/Versions/A/Kit"],
  );
  const folders = `${dir.path("first")}:${dir.path("second")}`;
  const environments = ["", "LIBRARY", "FRAMEWORK", "FALLBACK_LIBRARY", "FALLBACK_FRAMEWORK"]
    .map((name) => (name ? { [`DYLD_${name}_PATH`]: folders } : {}))
    .flatMap((env) => [env, { ...env, DYLD_IMAGE_SUFFIX: "_debug" }]);

  const theirs = JSON.parse(await run(PYTHON, ["-c", SCRIPT, program, JSON.stringify(environments)]));
  for (const [i, variables] of environments.entries()) {
    const env = Object.entries(variables).map((pair) => pair.join("="));
    const nodes = flatten((await deps({ inputs: [program], env })).slices[0].libraries);
    const ours = Object.fromEntries(nodes.map(({ name, path = null }) => [name, path]));
    expect({ ...ours, "/usr/lib/libSystem.B.dylib": null }, env.join()).toEqual(theirs[i]);
  }
  // Each variable must have made a difference, or the two would agree for nothing.
  expect(new Set(theirs.map((found) => JSON.stringify(found))).size).toBe(environments.length);
});
