import { describe, expect, test } from "vitest";
import { flagged } from "../support/macho/assembly.js";
import { loadCommands } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, PRINT_API, printed } from "../support/macho/printed.js";
import { appleTarget, MACOS_ARM64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c } from "../support/source.js";

describe("linker options", () => {
  const asks = (name, ...options) =>
    flagged(`function _api_${name}\nret\n${options.map((option) => `.linker_option ${option}`).join("\n")}`);

  async function optionsOf(dir, inputs) {
    const commands = await loadCommands((await merged(dir, inputs, KEEP_API)).output, /LINKER_OPTION/);
    return commands.map((text) => text.replace(/^.*count \d+| string #\d+/g, "").trim());
  }

  test("each is asked for once, in the order first seen", async () => {
    const dir = await scratchDir(MACOS_ARM64);
    const library = await dir.library("libasks.a", {
      "a.o": asks("a", `"-framework", "Metal"`, `"-lz"`),
      "b.o": asks("b", `"-framework", "Foundation"`, `"-framework", "Metal"`),
    });
    expect(await optionsOf(dir, [library])).toEqual(["-framework Metal", "-lz", "-framework Foundation"]);
  });

  test("those for a library or a static framework that was merged in are dropped", async () => {
    const dir = await scratchDir(MACOS_ARM64);
    const inputs = [
      await dir.library("libasks.a", asks("a", `"-lvendor"`, `"-framework", "Kit"`, `"-lvendor2"`)),
      await dir.library("libvendor.a", asks("b")),
      await dir.library("Kit.framework/Kit", asks("c")),
    ];
    expect(await optionsOf(dir, inputs)).toEqual(["-lvendor2"]);
  });

  test("the app's linker follows them", async () => {
    const dir = await scratchDir(MACOS_ARM64);
    await dir.library("elsewhere/libwanted.a", "int wanted(void) { return 8; }");
    const library = await dir.library("libasks.a", flagged(`function _api\ngoto _wanted\n.linker_option "-lwanted"`));
    const { output } = await merged(dir, [library], KEEP_API);
    expect(await printed(dir, [output], PRINT_API, [`-L${dir.path("elsewhere")}`])).toBe("8");
  });
});

describe("platforms", () => {
  /** Merges one object for each triple, or for each pair of triple and source. */
  async function versionsOf(...members) {
    const dir = await scratchDir();
    const inputs = await Promise.all(
      members.map((member, i) => {
        const [triple, make = c] = [member].flat();
        return dir.for(appleTarget(triple)).object(`${i}.o`, make(`int api_${i} = 1;`));
      }),
    );
    return loadCommands((await merged(dir, inputs, KEEP_API)).output, /VERSION/);
  }
  const build = (platform, minimum, sdk = "n/a") =>
    `LC_BUILD_VERSION platform ${platform} sdk ${sdk} minos ${minimum} ntools 0`;
  const zippered = ["arm64-apple-macos12", (text) => c(text, ["-darwin-target-variant", "arm64-apple-ios15-macabi"])];

  test("the highest minimum version and the highest SDK win", async () => {
    const stating = (name, versions) => [
      "arm64-apple-ios15",
      () => asm(`.build_version ios, ${versions}\n.data\n.globl ${name}\n${name}: .long 0`),
    ];
    expect(
      await versionsOf(stating("_api_a", "16, 4 sdk_version 17, 0"), stating("_api_b", "15, 0 sdk_version 18, 2")),
    ).toEqual([build("ios", "16.4", "18.2")]);
  });

  test("a simulator's architecture and platform come from the inputs", async () => {
    expect(await versionsOf("x86_64-apple-ios15-simulator")).toEqual([build("iossimulator", "15.0")]);
  });

  test("the old command stays if every input has it", async () => {
    expect(await versionsOf("x86_64-apple-macos10.11", "x86_64-apple-macos10.9")).toEqual([
      "LC_VERSION_MIN_MACOSX version 10.11 sdk n/a",
    ]);
  });

  test("beside a new command, the old one for iOS on Intel means the simulator", async () => {
    expect(await versionsOf("x86_64-apple-ios10-simulator", "x86_64-apple-ios14-simulator")).toEqual([
      build("iossimulator", "14.0"),
    ]);
  });

  test("zippered objects stay zippered", async () => {
    expect(await versionsOf(zippered, zippered)).toEqual([build("macos", "12.0"), build("macCatalyst", "15.0")]);
  });

  test("a zippered object takes the platform of one that is not", async () => {
    expect(await versionsOf(zippered, "arm64-apple-ios16-macabi")).toEqual([build("macCatalyst", "16.0")]);
  });

  test("an object that names no platform, as nasm's do, fits any", async () => {
    const nameless = ["x86_64-apple-macos13", (text) => c(text, ["--target=x86_64-apple-none-macho"])];
    expect(await versionsOf(nameless, "x86_64-apple-tvos15-simulator")).toEqual([build("tvossimulator", "15.0")]);
  });

  test("a device and its simulator are refused together", async () => {
    await expect(versionsOf("arm64-apple-ios15", "arm64-apple-ios15-simulator")).rejects.toMatchObject({
      code: "incompatible-inputs",
      message: expect.stringMatching(/1\.o: it is built for iOS Simulator, but .*0\.o is built for iOS\./),
    });
  });
});
