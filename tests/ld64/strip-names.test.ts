import { stat } from "node:fs/promises";
import { merge } from "arweld";
import { expect, test } from "vitest";
import { animalLibrary, secretLibrary, SKIA, SODIUM, VENDORS } from "../macho/stripped-libraries.js";
import { KEEP_API } from "../support/macho/printed.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { machOLinker } from "../support/tools.js";

const SMALL = [secretLibrary, animalLibrary].map((build) => ({
  name: build.name,
  find: async (dir) => [await build(dir)],
  options: KEEP_API,
  architectures: MACOS_TARGETS.map(({ arch }) => arch),
}));

const JOBS = [...SMALL, SODIUM, SKIA, ...VENDORS].flatMap((job) => job.architectures.map((arch) => ({ ...job, arch })));

test.for(JOBS)("$name for $arch is no larger than from ld -r -x", async ({ find, options, arch }, { annotate }) => {
  const dir = await scratchDir(MACOS_TARGETS.find((target) => target.arch === arch));
  const job = { ...options, inputs: await find(dir), architectures: [arch], output: dir.path("libmerged.a") };
  const sizeWith = async (more) => (await stat((await merge({ ...job, ...more })).output)).size;
  const ours = await sizeWith({ stripNames: true });
  const apples = await sizeWith({ stripDebug: true, linker: machOLinker(), ldflags: ["-x"] });
  await annotate(`${ours} bytes, and ${apples} from ld -r -x`);
  expect(ours).toBeLessThanOrEqual(apples);
});
