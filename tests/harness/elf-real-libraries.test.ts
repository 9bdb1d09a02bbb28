import { describe, expect, test } from "vitest";
import { everyLinker, HOST_ELF } from "../support/elf/target.js";
import { validateElfLibrary } from "../support/elf/validator/index.js";
import { HOST_ARCH } from "../support/linux-system.js";
import {
  CRC32_OF_123456789,
  CRYPTO_SDK,
  cryptoLibrary,
  SHA256_OF_ABC,
  ZLIB_SDK,
  zlibLibrary,
} from "../support/real/debian.js";
import { llvmSdk, SAMPLE_IR } from "../support/real/llvm.js";
import { panickingRustLibrary } from "../support/real/rust.js";
import { ANDROID_ABIS, linkSkiaSharedLibrary, skiaAndroidLibraries } from "../support/real/skia-android.js";
import { scratchDir } from "../support/scratch.js";
import { symbols } from "../support/symbols.js";

describe.each(everyLinker(HOST_ARCH))("the original libraries, linked by $toolchain.linker", (target) => {
  test("OpenSSL and zlib compute the published values", async () => {
    const main = `
      #include <stdio.h>
      int sdk_sha256(const char *, char *);
      unsigned long sdk_round_trip(const char *);
      int main(void) {
        char hex[65];
        if (sdk_sha256("abc", hex)) printf("%s %lx", hex, sdk_round_trip("123456789"));
      }`;
    const program = await (
      await scratchDir(target)
    ).link([cryptoLibrary(), zlibLibrary()], [main, CRYPTO_SDK, ZLIB_SDK]);
    expect(await program.run()).toBe(`${SHA256_OF_ABC} ${CRC32_OF_123456789}`);
  });

  test.each([false, true])("Rust catches its own panic, with LTO %s", async (lto) => {
    const main = `
      #include <stdio.h>
      int one_divide(int, int), one_panics(void);
      int main(void) {
        int quotient = one_divide(84, 2), caught = one_divide(1, 0);
        printf("%d %d %d", quotient, caught, one_panics());
      }`;
    const program = await (await scratchDir(target)).link([await panickingRustLibrary("one", { lto })], main);
    expect(await program.run()).toBe("42 -1 1");
  });
});

test.each([
  [false, "%product = mul i32 6, 7"],
  [true, "ret i32 42"],
])("LLVM rewrites IR, optimizing %s", async (optimize, expected) => {
  const { source, libraries, system } = await llvmSdk("sdk", { optimize });
  const main = `
    #include <stdio.h>
    char *sdk_rewrite(const char *);
    int main(void) { puts(sdk_rewrite("${SAMPLE_IR}")); }`;
  const program = await (await scratchDir(HOST_ELF)).link([...libraries, ...system], [main, source]);
  expect(await program.run()).toContain(`\n  ${expected}\n`);
});

test.each(ANDROID_ABIS)("Skia for %s links into a shared library, unless a part is missing", async (abi) => {
  const dir = await scratchDir();
  const libraries = await skiaAndroidLibraries(abi);
  const roots = [
    "_ZN8SkCanvas8drawPathERK6SkPathRK7SkPaint",
    "_ZN7skottie9Animation9seekFrameEdPN4sksg22InvalidationControllerE",
  ];
  const link = (inputs: string[]) => linkSkiaSharedLibrary(dir, "libskia.so", abi, inputs, { roots });
  expect((await symbols(await link(libraries), ["--defined-only"])).map(({ name }) => name)).toEqual(
    expect.arrayContaining(roots),
  );
  await expect(link(libraries.filter((path) => !path.endsWith("libsksg.a")))).rejects.toThrow("undefined");
});

test("the validator passes what other toolchains ship", async () => {
  const [, skottie] = await skiaAndroidLibraries("armeabi-v7a");
  for (const library of [cryptoLibrary(), skottie]) expect(await validateElfLibrary(library)).toEqual([]);
});
