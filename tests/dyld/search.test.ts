// Where `deps` looks for a library. The orders that are expected here are those of dyld's source.
import { mkdir, readFile, rm, symlink } from "node:fs/promises";
import { deps } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { appleTarget, MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { runTool } from "../support/tools.js";
import { copyTo, flatten, linkImage, stubFor } from "./images.js";

async function check(input: string, options = {}) {
  const { slices, diagnostics } = await deps({ inputs: [input], ...options });
  const nodes = flatten(slices[0].libraries);
  return { ...slices[0], nodes, diagnostics, tried: nodes.at(-1)?.tried.map(({ path }) => path) };
}

describe("a program that loads a library through two others", async () => {
  const dir = await scratchDir(MACOS_ARM64, afterAll);
  const leaf = await linkImage(dir, "deep/libleaf.dylib", { id: "@rpath/libleaf.dylib" });
  const middle = await linkImage(dir, "lib/libmiddle.dylib", {
    id: "@rpath/libmiddle.dylib",
    links: [leaf],
    runPaths: ["@loader_path/own"],
  });
  const top = await linkImage(dir, "lib/libtop.dylib", {
    id: "@rpath/libtop.dylib",
    links: [await stubFor(dir, "@rpath/libmiddle.dylib")],
    runPaths: ["@loader_path/../deep/"],
  });
  const program = await linkImage(dir, "bin/app", {
    links: [await stubFor(dir, "@rpath/libtop.dylib")],
    runPaths: ["@executable_path/../lib"],
    sdk: "14.0",
  });

  test("the last is found through the run path of its loader's loader", async () => {
    const { nodes, findings, tried } = await check(program);
    expect(nodes.map(({ path }) => path)).toEqual([top, middle, leaf]);
    expect(tried).toEqual([dir.path("lib/own/libleaf.dylib")]);
    expect(findings).toEqual([]);
  });

  test("a symbolic link to the program does not move @executable_path", async () => {
    await symlink(program, dir.path("shortcut"));
    expect((await check(dir.path("shortcut"))).findings).toEqual([]);
  });

  test("a library alone lacks its program's run paths, and has them with --executable", async () => {
    expect((await check(top)).findings).toMatchObject([
      { kind: "missing-library", library: "@rpath/libmiddle.dylib", neededBy: top },
    ]);
    // The program reaches this one through libtop, whose run path it needs.
    expect(await check(middle, { executable: program })).toMatchObject({
      findings: [],
      executable: program,
      nodes: [{ path: leaf }],
    });
  });

  test("the command prints the tree, names every place tried for a missing library, and exits with 1", async () => {
    const copy = await scratchDir();
    await copyTo(copy, program, "bin/app");
    await copyTo(copy, top, "lib/libtop.dylib");
    await copyTo(copy, middle, "lib/libmiddle.dylib");
    const { status, stdout, stderr } = await arweld(["deps", "bin/app"], {
      cwd: copy.root,
      env: { DYLD_FALLBACK_LIBRARY_PATH: dir.path("deep") },
    });
    expect({ status, stderr }).toEqual({ status: 1, stderr: "" });
    expect(stdout.replaceAll(copy.root, "")).toBe(`/bin/app (arm64 macOS)
  @rpath/libtop.dylib => /lib/libtop.dylib
    @rpath/libmiddle.dylib => /lib/libmiddle.dylib
      @rpath/libleaf.dylib [missing]
      /usr/lib/libSystem.B.dylib [unchecked]
    /usr/lib/libSystem.B.dylib [unchecked]
  /usr/lib/libSystem.B.dylib [unchecked]

@rpath/libleaf.dylib is missing, and /lib/libmiddle.dylib needs it:
  tried /lib/own/libleaf.dylib (no such file)
  tried /lib/../deep/libleaf.dylib (no such file)
  tried /bin/../lib/libleaf.dylib (no such file)
  tried /usr/local/lib/libleaf.dylib (no such file)
  tried /usr/lib/libleaf.dylib (the system's, and unknown without --sdk)
  Ship it at one of these paths, or correct the install name or the run paths.

1 finding in 1 slice. The system's libraries were not checked: name an SDK with --sdk.
`);
    const cured = await arweld(
      ["deps", "--json", "--env", `DYLD_FALLBACK_LIBRARY_PATH=${dir.path("deep")}`, "bin/app"],
      { cwd: copy.root },
    );
    expect(cured.status).toBe(0);
    expect(flatten(JSON.parse(cured.stdout).slices[0].libraries).at(-1)).toMatchObject({ status: "found", path: leaf });
  });
});

describe("dyld's variables", async () => {
  const dir = await scratchDir(MACOS_ARM64, afterAll);
  const [plainName, frameworkName] = [dir.path("home/libz.1.dylib"), dir.path("home/Kit.framework/Versions/A/Kit")];
  const needing = async (name: string, installName: string, more = {}) =>
    linkImage(dir, name, { links: [await stubFor(dir, installName)], ...more });
  const [plain, framework] = [await needing("plain", plainName), await needing("framework", frameworkName)];
  const env = ["LIBRARY", "FRAMEWORK", "FALLBACK_LIBRARY", "FALLBACK_FRAMEWORK", "ROOT"].map(
    (name) => `DYLD_${name}_PATH=/${name}`,
  );

  test("a plain library is sought in the library folders, each time with the suffix first", async () => {
    expect(
      (await check(plain, { env: [...env, "DYLD_LIBRARY_PATH=/second:/third", "DYLD_IMAGE_SUFFIX=_debug"] })).tried,
    ).toEqual(
      ["/LIBRARY", "/second", "/third", `/ROOT${dir.path("home")}`, dir.path("home"), "/FALLBACK_LIBRARY"].flatMap(
        (folder) => [`${folder}/libz.1_debug.dylib`, `${folder}/libz.1.dylib`],
      ),
    );
  });

  test("a framework is sought in the framework folders, by the part of its name from the framework on", async () => {
    const part = "Kit.framework/Versions/A/Kit";
    expect((await check(framework, { env })).tried).toEqual([
      `/FRAMEWORK/${part}`,
      `/ROOT${frameworkName}`,
      frameworkName,
      `/FALLBACK_FRAMEWORK/${part}`,
    ]);
    expect((await check(framework)).tried).toEqual([
      frameworkName,
      `/Library/Frameworks/${part}`,
      `/System/Library/Frameworks/${part}`,
    ]);
  });

  test("there are no default fallbacks if the variable is empty, or for an image from a newer SDK", async () => {
    expect((await check(plain, { env: ["DYLD_FALLBACK_LIBRARY_PATH="] })).tried).toEqual([plainName]);
    expect((await check(await needing("newer", plainName, { sdk: "14.0" }))).tried).toEqual([plainName]);
  });

  test("a library in a VERSIONED folder wins only if it is newer than the installed one", async () => {
    const version = (name: string, number: string, id = plainName) =>
      linkImage(dir, name, { id, flags: ["-current_version", number] });
    const [old, newer, newest] = [
      await version("v1/libz.dylib", "1"),
      await version("v3/other.dylib", "3"),
      await version("v4/libz.dylib", "4"),
    ];
    const installed = await version("home/libz.1.dylib", "2");
    const chosen = async (...folders: string[]) =>
      (await check(plain, { env: [`DYLD_VERSIONED_LIBRARY_PATH=${folders.map((name) => dir.path(name)).join(":")}`] }))
        .nodes[0].path;
    expect([await chosen("v1"), await chosen("v1", "v3"), await chosen("v4", "v3"), await chosen("v3", "v4")]).toEqual([
      installed,
      newer,
      newest,
      newest,
    ]);
    await rm(installed);
    expect(await chosen("v1", "v3")).toBe(old);
    const kit = await version("kits/Kit.framework/Kit", "1", frameworkName);
    expect((await check(framework, { env: [`DYLD_VERSIONED_FRAMEWORK_PATH=${dir.path("kits")}`] })).nodes[0].path).toBe(
      kit,
    );
  });

  test.each(["DYLD_LIBRARY_PATH", "LD_LIBRARY_PATH=/lib"])("--env %s is refused", async (setting) => {
    await expect(check(plain, { env: [setting] })).rejects.toMatchObject({ code: "usage", place: "--env" });
  });
});

describe("what lies at a path", async () => {
  const dir = await scratchDir(MACOS_ARM64, afterAll);
  const id = "@rpath/libkit.dylib";
  const good = await linkImage(dir, "good/libkit.dylib", { id });
  const intel = await linkImage(dir.for(MACOS_X86_64), "intel/libkit.dylib", { id });
  const stub = await stubFor(dir, id);

  test("dyld passes over all that it cannot load, and the report says why", async () => {
    await linkImage(dir.for(appleTarget("arm64-apple-ios15")), "ios/libkit.dylib", { id });
    await linkImage(dir, "bundle/libkit.dylib", { flags: ["-bundle"] });
    await dir.library("static/libkit.dylib", "int filler;");
    await dir.write("text/libkit.dylib", "text");
    await dir.write("cut/libkit.dylib", (await readFile(good)).subarray(0, 2000));
    await mkdir(dir.path("folder/libkit.dylib"), { recursive: true });
    const runPaths = ["intel", "ios", "bundle", "static", "text", "cut", "folder", "good"].map(
      (name) => `@loader_path/${name}`,
    );
    const { nodes } = await check(await linkImage(dir, "app", { links: [stub], runPaths }));
    expect(nodes[0].path).toBe(good);
    expect(nodes[0].tried.map(({ reason }) => reason)).toEqual([
      "it has x86_64 but no arm64",
      "built for iOS, not macOS",
      "a bundle, not a dylib",
      "a static library",
      "not a Mach-O dylib",
      "damaged: segment __TEXT runs past the end of the file",
      "not a file",
    ]);
  });

  test("each slice of a universal program is checked by itself", async () => {
    const recipe = { links: [stub], runPaths: ["@loader_path/intel"] };
    const thin = [await linkImage(dir, "arm", recipe), await linkImage(dir.for(MACOS_X86_64), "x86", recipe)];
    await runTool("llvm-lipo", ["-create", ...thin, "-output", dir.path("fat")]);
    const { slices } = await deps({ inputs: [dir.path("fat")] });
    expect(Object.fromEntries(slices.map(({ architecture, findings }) => [architecture, findings.length]))).toEqual({
      arm64: 1,
      x86_64: 0,
    });
    expect(await check(dir.path("fat"), { architectures: ["x86_64"] })).toMatchObject({ nodes: [{ path: intel }] });
    await expect(check(dir.path("fat"), { architectures: ["i386"] })).rejects.toMatchObject({
      code: "missing-architecture",
    });
    await expect(check(intel, { executable: thin[0] })).rejects.toMatchObject({ code: "incompatible-inputs" });
    await expect(check(intel, { executable: good })).rejects.toMatchObject({ code: "usage", place: "--executable" });
  });

  test("a weak library may be missing", async () => {
    const { nodes, findings } = await check(
      await linkImage(dir, "weak", { flags: ["-weak_library", stub], sdk: "14.0" }),
    );
    expect(nodes).toMatchObject([
      { status: "missing", weak: true, tried: [{ reason: "no image that leads to it has a run path" }] },
    ]);
    expect(findings).toEqual([]);
  });

  test("a library with a lower compatibility version than the one linked against is a finding", async () => {
    const linked = await linkImage(dir, "v2/libkit.dylib", { id, flags: ["-compatibility_version", "2.1"] });
    const old = await linkImage(dir, "v1/libkit.dylib", { id, flags: ["-compatibility_version", "2.0.9"] });
    const app = await linkImage(dir, "versioned", { links: [linked], runPaths: ["@loader_path/v1"] });
    expect((await check(app)).findings).toEqual([
      { kind: "incompatible-version", library: id, neededBy: app, path: old, required: "2.1.0", found: "2.0.9" },
    ]);
    expect((await check(app, { env: [`DYLD_LIBRARY_PATH=${dir.path("v2")}`] })).findings).toEqual([]);
  });

  test("a run path that is there twice is refused from the 26 SDKs on", async () => {
    const twice = async (sdk: string) => {
      const linked = await linkImage(dir, `twice${sdk}`, { runPaths: ["/one", "/two"], sdk });
      // The linkers drop or refuse a repeat, but install_name_tool and older ones did not.
      await dir.write(
        `twice${sdk}`,
        Buffer.from((await readFile(linked, "latin1")).replace("/two\0", "/one\0"), "latin1"),
      );
      return (await check(linked)).findings;
    };
    expect(await twice("15.0")).toEqual([]);
    expect(await twice("26.0")).toMatchObject([{ kind: "refused-image", reason: "it has the run path /one twice" }]);
  });

  test("what cannot be loaded at all is named for what it is", async () => {
    const refusal = (input: string) => check(input).catch(({ code, reason }) => `${code}: ${reason}`);
    expect(await refusal(await dir.library("libstatic.a", "int filler;"))).toBe(
      "not-a-library: this is a static library, which is linked and never loaded",
    );
    expect(await refusal(await dir.object("one.o", "int filler;"))).toBe(
      "not-a-library: this is no Mach-O dylib, bundle or program",
    );
    expect(await refusal(dir.path("good"))).toBe(
      "not-a-library: this folder is no framework, and has no program named good",
    );
    expect(await refusal(dir.path("absent"))).toMatch(/^unreadable-file: cannot read the image/);
    await expect(check(good, { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: "aborted" });
  });
});

test("libraries that load each other end the tree, and one that is loaded serves all who name it", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const [a, b] = ["@rpath/liba.dylib", "@rpath/libb.dylib"];
  // No run path leads from libb back to liba.
  const first = await linkImage(dir, "a/liba.dylib", {
    id: a,
    links: [await stubFor(dir, b)],
    runPaths: ["@loader_path/../b"],
  });
  const second = await linkImage(dir, "b/libb.dylib", { id: b, links: [await stubFor(dir, a)] });
  expect(await check(first)).toMatchObject({
    findings: [],
    nodes: [
      { path: second, repeated: false },
      { path: first, repeated: true, libraries: [] },
    ],
  });
});

describe("an iOS app", async () => {
  const dir = await scratchDir(appleTarget("arm64-apple-ios15"), afterAll);
  const runPaths = ["/usr/lib/swift", "@executable_path/Frameworks"];
  const vendor = await linkImage(dir, "My.app/Frameworks/Vendor.framework/Vendor", {
    id: "@rpath/Vendor.framework/Vendor",
  });
  const swift = await stubFor(dir, "@rpath/libswift_Concurrency.dylib");
  const sdk = await linkImage(dir, "Sdk.framework/Sdk", {
    id: "@rpath/Sdk.framework/Sdk",
    links: [swift, vendor],
    runPaths,
    sdk: "17.0",
  });
  await linkImage(dir, "My.app/Runner", { links: [vendor], runPaths });
  await dir.write(
    "My.app/Info.plist",
    "<plist><dict><key>CFBundleExecutable</key><string>Runner</string></dict></plist>",
  );

  test("stands for its program, and /usr/lib/swift answers only for Swift's own libraries", async () => {
    expect((await check(dir.path("My.app"))).nodes).toMatchObject([{ path: vendor }]);
    const alone = await check(dir.path("Sdk.framework"));
    expect(alone.nodes).toMatchObject([
      { status: "unchecked" },
      {
        status: "missing",
        tried: [{ path: "/usr/lib/swift/Vendor.framework/Vendor" }, { reason: "no --executable was given" }],
      },
    ]);
    expect(await check(sdk, { executable: dir.path("My.app") })).toMatchObject({ findings: [], diagnostics: [] });
  });

  test("gets a warning for a library that only this machine has, and for one that needs a later iOS", async () => {
    const local = await linkImage(dir.for(appleTarget("arm64-apple-ios16")), "liblocal.dylib", {
      id: dir.path("liblocal.dylib"),
    });
    const { findings, diagnostics } = await check(await linkImage(dir, "tool", { links: [local] }));
    expect(findings).toEqual([]);
    expect(diagnostics).toMatchObject([
      { code: "may-not-load", reason: `it reaches libraries by absolute paths, which no iOS device has: ${local}` },
      {
        code: "may-not-load",
        reason: `it is built for iOS 15.0.0, but needs libraries that are built for a later one: ${local} (16.0.0)`,
      },
    ]);
  });
});
