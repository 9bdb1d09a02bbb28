import { cp, readFile, rm } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { ARWELD_BIN } from "../support/arweld-command.js";
import { run } from "../support/command.js";
import { MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { objc } from "../support/source.js";

const SAMPLES = fileURLToPath(new URL("../../samples", import.meta.url));

test.each([
  { archives: "prebuilt", target: MACOS_ARM64 },
  { archives: "rebuilt", target: MACOS_X86_64 },
])("the Objective-C sample, with $archives archives, behaves as its README shows", async ({ archives, target }) => {
  const dir = await scratchDir(target);
  const path = (name: string) => dir.path("objective-c", name);
  await cp(SAMPLES, dir.root, { recursive: true });
  if (archives === "rebuilt") {
    await rm(path("prebuilt"), { recursive: true });
    await run(path("build.sh"), []);
  }
  const app = objc(await readFile(path("src/app.m"), "utf8"), ["-I", path("src")]);
  const readme = await readFile(path("README.md"), "utf8");
  const steps = [...readme.matchAll(/^\$ arweld (.*)\n\$ cc src\/app\.m (\S+) .*\n([^`]*)/gm)];
  expect(steps).toHaveLength(2);
  for (const [, args, library, printed] of steps) {
    await run(process.execPath, [ARWELD_BIN, ...args.replaceAll("'", "").split(" ")], { cwd: path(".") });
    // ld64 warns of the two categories.
    const flags = args.includes("--prefix") ? [] : ["-w"];
    expect(await (await dir.link([path(library)], app, { flags })).run()).toBe(printed);
  }
});
