// How a framework or a zip is asked for, written and replaced.
import { createHash } from "node:crypto";
import { chmod, cp, readdir, readFile, rm, stat, symlink, truncate, utimes } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { merge, type MergeOptions } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { identifiersIn } from "../bundles/bundle-files.js";
import { arweld, ARWELD_BIN } from "../support/arweld-command.js";
import { attempt } from "../support/command.js";
import { appleTarget, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c } from "../support/source.js";
import { machOLinker, runTool } from "../support/tools.js";
import { framework, layoutOf, snapshotOf } from "./framework-files.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
const API = "int api(void) { return 1; }";
const INPUT = await framework(dir, "in/Core.framework", c(API, ["-g"]), {
  "Headers/Core.h": "int api(void);\n",
  "Résumé.txt": "text ".repeat(100),
  "empty.txt": "",
});
const pack = (output: string, options: Partial<MergeOptions> = {}) =>
  merge({ inputs: [INPUT], output: dir.path(output), keep: ["^api"], ...options });
const sha256 = async (path: string) =>
  createHash("sha256")
    .update(await readFile(path))
    .digest("hex");

describe("a zip", () => {
  test("is the same in any folder, time zone and umask, and the command prints its checksum", async () => {
    const { checksum } = await pack("Sdk.xcframework.zip", { framework: true });
    expect(checksum).toBe(await sha256(dir.path("Sdk.xcframework.zip")));
    await cp(INPUT, dir.path("elsewhere/Core.framework"), { recursive: true });
    await chmod(dir.path("elsewhere/Core.framework/empty.txt"), 0o600);
    const args = [ARWELD_BIN, "-k", "^api", "--framework", "-o", "Sdk.xcframework.zip", "Core.framework"];
    for (const TZ of ["Pacific/Kiritimati", "America/St_Johns"]) {
      const options = { cwd: dir.path("elsewhere"), env: { TZ } };
      const outcome = await attempt("sh", ["-c", 'umask 077; exec "$@"', "sh", process.execPath, ...args], options);
      expect(outcome).toEqual({ status: 0, stdout: `${checksum}\n`, stderr: "" });
    }
    expect(await readdir(dir.path("elsewhere"))).toEqual(["Core.framework", "Sdk.xcframework.zip"]);
  });

  test("has the same bytes on every machine and version of Node that runs this test", async () => {
    // A library from the samples is the same everywhere, as one that is compiled here is not.
    const inputs = [fileURLToPath(new URL("../../samples/xcframework/prebuilt/macos/libunits.a", import.meta.url))];
    const resources = [`${INPUT}/Résumé.txt`];
    const { checksum } = await pack("Units.framework.zip", { inputs, keep: [], resources });
    expect(checksum).toBe("0897660e9693bc70da57117a6c98ddf891fe2f6c43d7c11405ec7b7b4a2b11b9");
  });

  test.each([
    { name: "Lone.framework", options: { dynamic: true, linker: machOLinker() }, beside: ["Lone.framework.dSYM"] },
    { name: "Bare.xcframework", options: {}, beside: [] },
  ])("of $name holds what would be written without it", async ({ name, options, beside }) => {
    await dir.write(`plain-${name}/.keep`, "");
    await pack(`plain-${name}/${name}`, options);
    await pack(`${name}.zip`, options);
    await dir.write(`unzipped-${name}/.keep`, "");
    const unzip = ["-q", dir.path(`${name}.zip`), "-d", dir.path(`unzipped-${name}`)];
    await runTool("unzip", unzip, { env: { LC_ALL: "C.UTF-8" } });
    expect(await readdir(dir.path(`unzipped-${name}`))).toEqual([".keep", name, ...beside]);
    expect(await snapshotOf(dir.path(`unzipped-${name}`))).toEqual(await snapshotOf(dir.path(`plain-${name}`)));
  });

  test("has its checksum in the JSON report, and -q prints nothing", async () => {
    const args = ["-o", "J.framework.zip", INPUT];
    const { stdout } = await arweld(["--json", ...args], { cwd: dir.root });
    const checksum = await sha256(dir.path("J.framework.zip"));
    expect(JSON.parse(stdout)).toMatchObject({ checksum });
    expect(await arweld(["-q", ...args], { cwd: dir.root })).toEqual({ status: 0, stdout: "", stderr: "" });
  });

  test("of too much is refused before any of it is read", async () => {
    const huge = await dir.write("huge.bin", "");
    await truncate(huge, 2 ** 31);
    await expect(pack("Huge.framework.zip", { resources: [huge] })).rejects.toMatchObject({ code: "limit-exceeded" });
  });
});

describe("a framework's folder", () => {
  test("is left alone if nothing changed, and replaced whole if a link or a mode did", async () => {
    const options = { dynamic: true, linker: machOLinker() };
    const output = dir.path("Kept.framework");
    await pack("Kept.framework/", options);
    const whole = await snapshotOf(output);
    expect(await layoutOf(`${output}.dSYM`)).toEqual(["Contents/Info.plist", "Contents/Resources/DWARF/Kept"]);
    await utimes(output, 1, 1);
    await pack("Kept.framework", options);
    expect((await stat(output)).mtimeMs).toBe(1000);

    await chmod(`${output}/Kept`, 0o644);
    await pack("Kept.framework", options);
    expect(await snapshotOf(output)).toEqual(whole);
    await dir.write("bystander/file", "");
    await rm(`${output}/Headers`);
    await symlink(dir.path("bystander"), `${output}/Headers`);
    await pack("Kept.framework", options);
    expect(await snapshotOf(output)).toEqual(whole);
    expect(await readdir(dir.path("bystander"))).toEqual(["file"]);
  });

  test.each(["Notes.framework", "Notes2.framework.dSYM"])(
    "does not replace %s if it is something else",
    async (name) => {
      await dir.write(`${name}/notes.txt`, "");
      const options = { dynamic: true, linker: machOLinker() };
      await expect(pack(name.replace(".dSYM", ""), options)).rejects.toMatchObject({ code: "unwritable-output" });
      expect(await layoutOf(dir.path(name))).toEqual(["notes.txt"]);
      expect((await readdir(dir.root)).filter((entry) => /^\.arweld|^Notes2\.framework$/.test(entry))).toEqual([]);
    },
  );

  test("is for one platform", async () => {
    const simulator = await dir.for(appleTarget("x86_64-apple-ios15-simulator")).library("ios/libcore.a", API);
    await expect(pack("Two.framework", { inputs: [INPUT, simulator] })).rejects.toMatchObject({
      code: "incompatible-inputs",
    });
  });
});

test.each([
  ["libsdk.a", { framework: true }, "--framework", "Name the output *.framework or *.xcframework, or drop the option."],
  ["libsdk.dylib", { dynamic: true }, "--dynamic", "Name the output *.framework or *.xcframework, or drop the option."],
  ["Sdk.zip", { framework: true }, "--framework", "Name the output *.framework or *.xcframework, or drop the option."],
  ["Sdk.xcframework", { resources: ["a"] }, "--resources", "Add --framework, or drop the option."],
  ["Sdk.xcframework", { bundleId: "a.b" }, "--bundle-id", "Add --framework, or drop the option."],
  [
    "Sdk.framework",
    { bundleId: "a_b" },
    "--bundle-id",
    "Write letters, digits and hyphens between dots, as in com.example.Sdk.",
  ],
  [
    "Sdk.framework",
    { bundleVersion: "1.0-rc1" },
    "--bundle-version",
    "Write one to three numbers between dots, as in 2.1.0.",
  ],
  ["Sdk.framework", { resources: [""] }, "--resources", "Check the variable that holds it."],
  ["Sdk.framework", { resources: [dir.root] }, "--resources", "Pass a folder that holds only the resources."],
  ["Sdk.framework", { installName: "a" }, "--install-name", "Add --dynamic, or drop the option."],
  ["Sdk.framework", { sdk: ["a", "b"] }, "--sdk", "Add --dynamic, or drop the option."],
  ["Sdk.framework", { dynamic: true, prelink: false }, "--no-prelink", "Drop it."],
  ["libsdk.so", { sdk: ["a", "b"] }, "--sdk", "Give the option once."],
])("%s with %j is refused", async (output, options, place, remedy) => {
  await expect(pack(output, options)).rejects.toMatchObject({ code: "usage", place, remedy });
});

describe("a universal file of device and simulator slices", async () => {
  const build = (triple: string, name: string) => dir.for(appleTarget(triple)).library(`fat/${name}.a`, API);
  const fat = async (name: string, ...parts: string[]) => {
    await runTool("llvm-lipo", ["-create", ...parts, "-output", dir.path(name)]);
    return dir.path(name);
  };
  const device = await build("arm64-apple-ios12", "device");
  const both = await fat("libfat.a", device, await build("x86_64-apple-ios12-simulator", "simulator"));
  const slicesOf = async (inputs: string[], architectures: string[] = []) => {
    expect(await pack("Fat.xcframework", { inputs, architectures })).toMatchObject({ diagnostics: [] });
    return identifiersIn(dir.path("Fat.xcframework"));
  };

  test.each([
    [[], ["ios-arm64", "ios-x86_64-simulator"]],
    [["ios"], ["ios-arm64"]],
    [["x86_64"], ["ios-x86_64-simulator"]],
    [
      ["ios-arm64", "ios-x86_64-simulator"],
      ["ios-arm64", "ios-x86_64-simulator"],
    ],
  ])("with --arch %j gives %j", async (architectures, expected) => {
    expect(await slicesOf([both], architectures)).toEqual(expected);
  });

  test("joins a newer build for the simulator's arm64", async () => {
    const newer = await dir.for(appleTarget("arm64-apple-ios14-simulator")).library("newer/libfat.a", API);
    expect(await slicesOf([both, newer])).toEqual(["ios-arm64", "ios-arm64_x86_64-simulator"]);
  });

  test("has an Intel slice that names no platform taken for the simulator's", async () => {
    const old = await dir.library("fat/old.a", asm(".globl _api\n_api: ret", ["--target=x86_64-apple-none-macho"]));
    expect(await slicesOf([await fat("libold.a", device, old)])).toEqual(["ios-arm64", "ios-x86_64-simulator"]);
  });
});
