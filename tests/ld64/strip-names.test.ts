import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import { expect, test } from "vitest";
import { animalLibrary, secretLibrary, SKIA, SODIUM, VENDORS } from "../macho/stripped-libraries.js";
import { KEEP_API } from "../support/macho/printed.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { machOLinker } from "../support/tools.js";

const SMALL = {
  name: "A small library",
  find: async (dir) => [await secretLibrary(dir)],
  options: KEEP_API,
  architectures: MACOS_TARGETS.map(({ arch }) => arch),
};

const JOBS = [SMALL, SODIUM, SKIA, ...VENDORS].flatMap((job) => job.architectures.map((arch) => ({ ...job, arch })));

/** The merged library's bytes from --strip-names, and from Apple's `ld -r -x`. */
async function bothWays(dir, options) {
  const bytesWith = async (more) =>
    readFile((await merge({ ...options, ...more, output: dir.path("libmerged.a") })).output, "latin1");
  const ours = await bytesWith({ stripNames: true });
  return [ours, await bytesWith({ stripDebug: true, linker: machOLinker(), ldflags: ["-x"] })];
}

test.for(JOBS)("$name for $arch is no larger than from ld -r -x", async ({ find, options, arch }, { annotate }) => {
  const dir = await scratchDir(MACOS_TARGETS.find((target) => target.arch === arch));
  const [ours, apples] = await bothWays(dir, { ...options, inputs: await find(dir), architectures: [arch] });
  await annotate(`${ours.length} bytes, and ${apples.length} from ld -r -x`);
  expect(ours.length).toBeLessThanOrEqual(apples.length);
});

// A real library's shorter names make up for these. One with a handful of methods has too few.
test.each(MACOS_TARGETS)(
  "one class for $arch is larger by no more than the prefixes that lld reads",
  async (target) => {
    const dir = await scratchDir(target);
    const [ours, apples] = await bothWays(dir, { ...KEEP_API, inputs: [await animalLibrary(dir)] });
    expect(ours.replace(/_?_OBJC_[A-Z_$]+(?=h[0-9a-z]{4}_)/g, "").length).toBeLessThanOrEqual(apples.length);
  },
);
