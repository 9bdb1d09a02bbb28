import { readdirSync, readFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { cachedFolder, fingerprint } from "../cache.js";
import { libcFolder, libcxxLibraries, type LinuxArch } from "../linux-system.js";
import { symbols } from "../symbols.js";
import { runTool, tool } from "../tools.js";
import { dylibStub } from "./dylib-stub.js";

const HERE = dirname(fileURLToPath(import.meta.url));
const SOURCES = readdirSync(join(HERE, "loader")).map((name) => join(HERE, "loader", name));
const RECIPE = [...SOURCES, join(HERE, "loader.ts"), join(HERE, "dylib-stub.ts")];

/** What the loader puts before the name of a symbol that it supplies itself; see DARWIN in loader.h. */
const DARWIN_PREFIX = "darwin_";

export interface Loader {
  /** A Linux program that runs the Mach-O program named by its first argument. */
  path: string;
  /** A libSystem.tbd of all that the loader can bind, so that any other undefined symbol fails the link. */
  systemStub: string;
}

export async function loader(arch: LinuxArch): Promise<Loader> {
  const runtime = await libcxxLibraries(arch);
  const key = fingerprint([...runtime, ...RECIPE.map((file) => readFileSync(file))]);
  const folder = await cachedFolder(`loader-${arch}-${key}`, async (draft) => {
    const { path, systemStub } = loaderIn(draft);
    await buildLoader(arch, runtime, path);
    await writeFile(systemStub, dylibStub("/usr/lib/libSystem.B.dylib", await bindableNames(arch, runtime, path)));
  });
  return loaderIn(folder);
}

function loaderIn(folder: string): Loader {
  return { path: join(folder, "loader"), systemStub: join(folder, "libSystem.tbd") };
}

async function buildLoader(arch: LinuxArch, runtime: readonly string[], output: string): Promise<void> {
  await runTool("clang", [
    ...[`--target=${arch}-linux-gnu`, `--ld-path=${tool("ld.lld")}`],
    ...["-std=gnu2x", "-D_GNU_SOURCE", "-O1", "-g", "-Wall", "-Werror", "-fexceptions", "-rdynamic"],
    ...SOURCES.filter((file) => !file.endsWith(".h")),
    ...["-Wl,--no-as-needed", ...runtime, "-lm", `-Wl,--disable-new-dtags,-rpath,${dirname(runtime[0])}`],
    ...["-o", output],
  ]);
}

async function bindableNames(arch: LinuxArch, runtime: readonly string[], loaderPath: string): Promise<string[]> {
  const exportsOf = async (file: string) =>
    (await symbols(file, ["--dynamic", "--defined-only"]))
      // dlsym finds a name's default version (name@@V), and not those kept for old programs (name@V).
      .map(({ name }) => name.replace(/@@.*/, ""))
      .filter((name) => !name.includes("@"));
  const libraries = [...runtime, ...["libc.so.6", "libm.so.6"].map((name) => join(libcFolder(arch), name))];
  const fromLibraries = (await Promise.all(libraries.map(exportsOf))).flat();
  const fromLoader = (await exportsOf(loaderPath))
    .filter((name) => name.startsWith(DARWIN_PREFIX))
    .map((name) => name.slice(DARWIN_PREFIX.length));
  return ["dyld_stub_binder", ...[...fromLibraries, ...fromLoader].map((name) => `_${name}`)];
}
