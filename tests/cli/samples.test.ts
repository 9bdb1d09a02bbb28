import { cp, readFile, rm } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { afterAll, describe, expect, test } from "vitest";
import { ARWELD_BIN } from "../support/arweld-command.js";
import { run } from "../support/command.js";
import { MACOS_TARGETS, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { expectValidMachO } from "./command-line.js";

const SAMPLES = fileURLToPath(new URL("../../samples", import.meta.url));

describe.each(["bundled-dependency", "initializer-order"])("the sample %s", (sample) => {
  describe.each(["prebuilt", "rebuilt"])("with %s archives", async (archives) => {
    const dir = await scratchDir(MACOS_X86_64, afterAll);
    const path = (name: string) => dir.path(sample, name);
    await cp(SAMPLES, dir.root, { recursive: true });
    if (archives === "rebuilt") {
      await rm(path("prebuilt"), { recursive: true });
      await run(path("build.sh"), []);
    }

    test.each(MACOS_TARGETS)("behaves on $triple as its README shows, before and after", async (target) => {
      const readme = await readFile(path("README.md"), "utf8");
      const [, args] = /^\$ arweld (.*)/m.exec(readme)!;
      await run(process.execPath, [ARWELD_BIN, ...args.replaceAll("'", "").split(" ")], { cwd: path(".") });
      await expectValidMachO(path("libsdk.a"));

      const app = c(await readFile(path("src/app.c"), "utf8"), ["-I", path("src")]);
      const runs = [...readme.matchAll(/^\$ cc src\/app\.c (.*) && \.\/a\.out\n([^`]*)/gm)];
      expect(new Set(runs.map(([, , printed]) => printed)).size).toBe(2);
      for (const [, libraries, printed] of runs) {
        const program = await dir.for(target).link(libraries.split(" ").map(path), app);
        expect(await program.run()).toBe(printed);
      }
    });
  });
});

test.each(["prebuilt", "rebuilt"])(
  "the sample xcframework, with %s archives, is as its README shows",
  async (archives) => {
    const dir = await scratchDir();
    const cwd = dir.path("xcframework");
    await cp(SAMPLES, dir.root, { recursive: true });
    if (archives === "rebuilt") {
      await rm(`${cwd}/prebuilt`, { recursive: true });
      await run(`${cwd}/build.sh`, []);
    }
    const readme = await readFile(`${cwd}/README.md`, "utf8");
    const [, args, find, listing] = /^\$ arweld (.*)\n\$ (.*)\n([^`]*)/m.exec(readme)!;
    const script = `"$0" "$1" --fatal-warnings ${args} && ${find}`;
    expect(await run("/bin/sh", ["-c", script, process.execPath, ARWELD_BIN], { cwd, env: { LC_ALL: "C" } })).toBe(
      listing,
    );

    const [, folder, name, printed] = /^\$ cc src\/app\.c -F (\S+) -framework (\S+) .*\n([^`]*)/m.exec(readme)!;
    const search = `-F${cwd}/${folder}`;
    const app = c(await readFile(`${cwd}/src/app.c`, "utf8"), [search]);
    for (const target of MACOS_TARGETS) {
      expect(await (await dir.for(target).link([], app, { flags: [search, "-framework", name] })).run()).toBe(printed);
    }

    const zipping = `"$0" "$1" ${/^arweld (.*)/m.exec(readme)![1]}`;
    expect(await run("/bin/sh", ["-c", zipping, process.execPath, ARWELD_BIN], { cwd })).toMatch(/^[\da-f]{64}\n$/);
  },
);

test("the demo needs nothing but Node, and shows each sample before and after", async () => {
  const printed = await run(process.execPath, [`${SAMPLES}/demo.js`], { env: { PATH: "" } });
  const valuesOf = (label: string) => printed.match(new RegExp(`(?<=${label}: +)\\S.*`, "g"));
  expect(valuesOf("clash with the app's")).toEqual(["_checksum _checksum_version", "none"]);
  expect(valuesOf("copy can take")).toEqual(["_checksum _checksum_version", "none"]);
  expect(valuesOf("merged.o exports")).toEqual(["_sdk_checksum_version _sdk_ticket_is_valid"]);
  expect(valuesOf("classes")).toEqual(["Logger", "ACMELogger"]);
  expect(valuesOf("added to NSObject")).toEqual(["log_tag", "ACMElog_tag"]);
  expect(valuesOf("libUnits.a")).toEqual(Array(3).fill("_units_fahrenheit"));
  expect(valuesOf("initializer \\d")).toEqual(
    ["client", "settings", "settings", "client"].map((name) => `__GLOBAL__sub_I_${name}.cpp`),
  );
});
