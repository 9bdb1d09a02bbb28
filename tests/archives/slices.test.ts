import { afterAll, describe, expect, test } from "vitest";
import { expectError, OUTPUT, succeeds } from "../cli/command-line.js";
import { runApi } from "../order/announcing.js";
import { linuxTarget } from "../support/elf/target.js";
import { merged } from "../support/macho/merged.js";
import { appleTarget, MACOS_ARM64, MACOS_TARGETS, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { runTool } from "../support/tools.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
const API = "int part(void); int api(void) { return part() + 1; }";

for (const target of MACOS_TARGETS) {
  const { arch } = target;
  const built = dir.for(target);
  await built.library(`${arch}/libapi.a`, API);
  await built.library(`${arch}/libpart.a`, { [`${arch}.o`]: `int part(void) { return ${arch.length}; }` });
  await built.library(`${arch}/liblto.a`, { [`${arch}.o`]: c("int lto;", ["-flto"]) });
  await built.library(`${arch}/libmixed.a`, { "native.o": "int native;", [`${arch}.o`]: c("int lto;", ["-flto"]) });
}
for (const name of ["libapi.a", "libpart.a"]) {
  await runTool("llvm-lipo", ["-create", `arm64/${name}`, `x86_64/${name}`, "-output", name], { cwd: dir.root });
}

const paths = (...names: string[]) => names.map((name) => dir.path(name));
const architecturesOf = async (file: string) => [
  ...new Set((await runTool("llvm-readobj", [file])).match(/(?<=^Format: .*)(?:arm64|x86-64)/gm)),
];
const objectFor = (triple: string, name: string) => dir.for(appleTarget(triple)).object(`${name}.o`, `int ${name};`);

describe.each([false, true])("with prelink: %s", (prelink) => {
  test.each([
    ["universal inputs", ["libapi.a", "libpart.a"]],
    ["a build for each architecture", ["libapi.a", "x86_64/libpart.a", "arm64/libpart.a"]],
  ])("%s give a universal library that runs on both", async (_, inputs) => {
    const { output } = await merged(dir, paths(...inputs), { prelink });
    expect(await architecturesOf(output)).toEqual(["arm64", "x86-64"]);
    expect(await runApi(dir.for(MACOS_ARM64), output)).toBe("6");
    expect(await runApi(dir.for(MACOS_X86_64), output)).toBe("7");
  });
});

test("--arch picks a slice", async () => {
  await succeeds(dir, "--arch", "arm64", "libapi.a", "arm64/libpart.a");
  expect(await architecturesOf(dir.path(OUTPUT))).toEqual(["arm64"]);
  expect(await runApi(dir.for(MACOS_ARM64), dir.path(OUTPUT))).toBe("6");
});

test("an order entry that matches in one slice is no warning", async () => {
  const orderFile = await dir.write("arm.order", "libpart.a@arm64.o\n");
  const { report } = await merged(dir, paths("libapi.a", "libpart.a"), { orderFile });
  expect(report.diagnostics).toEqual([]);
  expect(report.slices.map(({ members }) => members[0])).toEqual(["libpart.a@arm64.o", "libapi.a@api.o"]);
});

test.each([[[]], [["arm64"]]])(
  "bitcode stays in its own file's slice, with architectures %j",
  async (architectures) => {
    const { report } = await merged(dir, paths("arm64/libmixed.a", "x86_64/libmixed.a"), { architectures });
    expect(report.slices[0].members).toEqual(paths("arm64/libmixed.a@native.o", "arm64/libmixed.a@arm64.o"));
  },
);

test("bitcode goes to the slice that it names", async () => {
  const { report } = await merged(dir, paths("libapi.a", "x86_64/liblto.a", "arm64/liblto.a"), {});
  expect(report.slices.map(({ members }) => members[1])).toEqual(
    paths("arm64/liblto.a@arm64.o", "x86_64/liblto.a@x86_64.o"),
  );
});

test("bitcode whose slice cannot be told is refused", async () => {
  await runTool("llvm-as", [await dir.write("bare.ll", "@bare = global i32 1\n"), "-o", dir.path("bare.o")]);
  await expectError(
    dir,
    ["libapi.a", "bare.o"],
    "bare.o: it is LLVM bitcode, and nothing says which of the inputs' architectures it is for. " +
      "Put its library in a universal file with lipo, or merge each architecture's own libraries separately.",
  );
});

test.each([
  [["libapi.a", "arm64/libpart.a"], "arm64/libpart.a: it has arm64 but no x86_64, which libapi.a has", "x86_64"],
  [["--arch", "arm46", "libapi.a"], "libapi.a: it has arm64, x86_64 but no arm46", "arm46"],
])("a missing slice is refused: %j", async (args, reason, missing) => {
  const remedy = `Choose architectures that every input has with --arch, or pass a build of this library for ${missing}.`;
  await expectError(dir, args, `${reason}. ${remedy}`);
});

test("architecture, platform and the highest minimum version come from the inputs", async () => {
  const inputs = await Promise.all([13, 15, 14].map((os) => objectFor(`x86_64-apple-ios${os}-simulator`, `v${os}`)));
  const { output } = await merged(dir, inputs, { prelink: true });
  const headers = await runTool("llvm-readobj", ["--macho-version-min", output]);
  expect(headers.match(/(?:Arch|Platform|Version): .*/g)).toEqual([
    "Arch: x86_64",
    "Platform: iossimulator",
    "Version: 15.0",
  ]);
});

const SEPARATELY =
  "Merge the libraries for each platform separately; a device and its simulator are different platforms.";

test.each([[[]], [["--prelink"]]])("device and simulator code is refused, with %j", async (flags) => {
  await dir.archive("libdevice.a", [await objectFor("arm64-apple-ios15", "device")]);
  await dir.archive("libsim.a", [await objectFor("arm64-apple-ios15-simulator", "sim")]);
  const reason = "libsim.a@sim.o: it is built for iOS Simulator, but libdevice.a@device.o is built for iOS";
  await expectError(dir, [...flags, "libdevice.a", "libsim.a"], `${reason}. ${SEPARATELY}`);
});

test("a universal file of a device and a simulator slice is refused", async () => {
  const slices = [
    await objectFor("arm64-apple-ios15", "device"),
    await objectFor("x86_64-apple-ios15-simulator", "sim"),
  ];
  await runTool("llvm-libtool-darwin", ["-static", "-o", dir.path("libboth.a"), ...slices]);
  await expectError(
    dir,
    ["libboth.a"],
    "libboth.a: one library is for one platform, but its x86_64 slice is for iOS Simulator and its arm64 slice for iOS. " +
      "Name the output *.xcframework, or choose one platform, as in --arch ios.",
  );
});

test("mixed formats are refused", async () => {
  await dir.for(linuxTarget("x86_64")).library("libelf.a", "int elf;");
  await expectError(
    dir,
    ["x86_64/libapi.a", "libelf.a"],
    "libelf.a@elf.o: it is an ELF object, but libapi.a@api.o is a Mach-O object. " +
      "Merge the libraries for each format separately.",
  );
});

test("ELF objects for two architectures are refused", async () => {
  await dir.for(linuxTarget("x86_64")).object("intel.o", "int intel;");
  await dir.for(linuxTarget("aarch64")).object("arm.o", "int arm;");
  await expectError(
    dir,
    ["intel.o", "arm.o"],
    "arm.o: it is built for aarch64, but intel.o is built for x86_64. " +
      "An ELF library holds one architecture: merge each one separately.",
  );
});
