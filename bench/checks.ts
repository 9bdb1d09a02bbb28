// The checks before a release, each beside a merge that hides symbols in the same inputs. None may take longer.
import assert from "node:assert/strict";
import { basename } from "node:path";
import { clashes, diff, merge } from "arweld";
import { panickingRustLibrary } from "../tests/support/real/rust.js";
import { skiaLibraries } from "../tests/support/real/skia.js";
import { runTool } from "../tests/support/tools.js";
import { arweld, check } from "./measure.js";
import { llvmLibraries, type Workspace } from "./workspace.js";

const SKIA_API = "^_?_ZNK?8SkCanvas";

export async function checks(dir: Workspace): Promise<void> {
  const pack = async (name: string, inputs: readonly string[], options = {}) =>
    (await merge({ inputs, output: dir.path(name), ...options })).output;
  const merging = (api: string, inputs: readonly string[]) =>
    arweld("arweld -k", dir.path("libmerged.a"), ["--all-load", "--allow-multiple-definition", "-k", api, ...inputs]);

  const llvm = await llvmLibraries();
  const halves = await Promise.all(
    [0, 1].map((half) =>
      pack(
        `libhalf${half}.a`,
        llvm.filter((_, i) => i % 2 === half),
      ),
    ),
  );
  dir.race("LLVM's libraries as two vendors'", 5, [merging("^LLVM", halves), check(["clashes", ...halves])]);

  const rust = await Promise.all(["one", "two"].map((name) => panickingRustLibrary(name)));
  dir.race("Two Rust libraries", 9, [merging("^(one|two)_", rust), check(["clashes", ...rust], 1)]);
  assert.equal((await clashes({ inputs: rust })).findings.length, 1);

  const releases = [await pack("libold.a", llvm), await pack("libnew.a", llvm.slice(1))];
  dir.race("All of LLVM, and the same less one library", 5, [
    merging("^LLVM", releases),
    check(["diff", ...releases], 1),
  ]);

  const skia = (await skiaLibraries("ios-arm64_arm64e")).filter((path) => basename(path) === "libskia.a");
  const forIos = { architectures: ["arm64"], allLoad: true };
  const builds = [
    await pack("libwhole.a", skia, { ...forIos, keep: [SKIA_API] }),
    await pack("libstripped.a", skia, { ...forIos, keep: [SKIA_API], deadStrip: true }),
  ];
  dir.race("libskia.a for iOS, prelinked with and without --dead-strip", 9, [
    merging(SKIA_API, builds),
    check(["diff", ...builds]),
  ]);
  assert.ok((await diff({ inputs: builds })).slices[0].symbols.length > 0);

  // A merge takes no dylib, so the yardstick is that of the library which the dylib was made from.
  const input = await pack("libskia.a", skia, { ...forIos, prelink: true });
  // It is linked to no library, so deps looks for each of its imports in vain.
  const dylib = dir.path("libskia.dylib");
  const target = ["-arch", "arm64", "-platform_version", "ios", "15.0", "15.0"];
  await runTool("ld64.lld", ["-dylib", "-all_load", ...target, "-undefined", "dynamic_lookup", "-o", dylib, input]);
  dir.race("libskia.a for iOS, and a dylib of it", 9, [merging(SKIA_API, [input]), check(["deps", dylib], 1)]);
}
