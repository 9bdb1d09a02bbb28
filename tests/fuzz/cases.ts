// Runs in a process of its own, in a folder of seeds, so that a hang or a crash can be seen from outside.
import { readFileSync, statSync, writeFileSync, writeSync } from "node:fs";
import { dirname } from "node:path";
import {
  ArweldError,
  checkOrder,
  clashes,
  createOrder,
  deps,
  diff,
  inspect,
  merge,
  mergeOrders,
  validateOrder,
} from "arweld";
import { readCommandLine } from "../../dist/cli/command-line.js";
import { mutate, randomFrom } from "./mutate.js";
import type { Seed } from "./seeds.js";

/** Every seed is under 100 KB, so these can only come from trusting a field. */
const MAX_MEMORY = 2 ** 29;
const MAX_OUTPUT = 2 ** 27;
const BINARY_ROLES = ["library", "binaryPlist", "image", "sharedLibrary"];

async function merging(options) {
  const { output } = await merge({ output: "out.a", linker: "builtin", ...options });
  if (statSync(output).size > MAX_OUTPUT) throw new Error("the output is huge");
}

function jobsFor({ role, file, with: beside }: Seed, original: Buffer): (() => Promise<unknown>)[] {
  const inputs = [beside, file].filter(Boolean);
  const besideItsSeed = (compare) => () => {
    writeFileSync("undamaged", original);
    return compare({ inputs: ["undamaged", file] });
  };
  if (role === "library") {
    const hiding = { inputs, keep: ["api_|client"], allLoad: true, allowMultipleDefinition: true };
    const prelink = () => merging({ inputs, keep: ["api_|client"], allLoad: true, map: "out.map" });
    return [
      prelink,
      prelink,
      prelink,
      () =>
        merging({ inputs, prelink: true, symbolOrderFile: "profile.txt", sectionOrderFile: "sectionOrderFile.txt" }),
      () => merging({ inputs }),
      // On Mach-O and ELF this is a prelink, and elsewhere it renames.
      () => merging({ ...hiding, stripNames: true }),
      () => merging({ ...hiding, prefix: "acme_", map: "out.map" }),
      () => merging({ ...hiding, prefix: "acme_", stripNames: true }),
      () => inspect({ inputs, initializers: true }),
      () => checkOrder({ inputs }),
      besideItsSeed(clashes),
      besideItsSeed(diff),
      () => createOrder({ inputs, profile: "profile.txt" }),
    ];
  }
  if (role === "image") {
    const loading = () => deps({ inputs: [beside || file], env: ["DYLD_VERSIONED_LIBRARY_PATH=images"] });
    return [() => inspect({ inputs: [file], initializers: true }), loading, besideItsSeed(diff)];
  }
  if (role === "sharedLibrary") {
    const linking = () => merging({ inputs: [beside], noUndefined: true, allowUndefined: ["^_"], sdk: dirname(file) });
    return [() => inspect({ inputs: [file], initializers: true }), linking, besideItsSeed(diff)];
  }
  if (role === "stub") return [() => deps({ inputs: [beside], sdk: file.split("/")[0] })];
  if (role.endsWith("Plist")) return [() => merging({ inputs: [dirname(file)], output: "out.xcframework" })];
  if (role === "profile" || role === "callGraph") return [() => createOrder({ [role]: file })];
  if (role === "responseFile") return [() => readCommandLine([`@${file}`])];
  if (role === "keep") return [() => merging({ inputs: [beside], keep: [readFileSync(file, "utf8")] })];
  return [
    () => merging({ inputs: [beside], [role]: role.endsWith("s") ? [file] : file }),
    () => merging({ inputs: [beside], [role]: role.endsWith("s") ? [file] : file }),
    () => validateOrder({ file, inputs: [beside], requireLists: [file], partialOrders: [file] }),
    () => mergeOrders({ files: [file, "profile.txt"] }),
  ];
}

const tell = (event: object) => writeSync(1, `${JSON.stringify(event)}\n`);
const seeds: Seed[] = JSON.parse(readFileSync("seeds.json", "utf8"));
const originals = seeds.map(({ file }) => readFileSync(file));
// Objects and images have far more to get wrong than text files.
const lots = seeds.flatMap(({ file }, i) => Array(/\.(?:o|dylib|so)$/.test(file) ? 4 : 1).fill(i));
const [first, end] = process.argv.slice(2).map(Number);

for (let number = first; number < end; number++) {
  const random = randomFrom(Math.imul(number, 0x2545f491));
  const i = lots[random(lots.length)];
  const { file, role } = seeds[i];
  const jobs = jobsFor(seeds[i], originals[i]);
  writeFileSync(file, mutate(originals[i], !BINARY_ROLES.includes(role), random));
  tell({ number, file });
  const peak = process.resourceUsage().maxRSS;
  try {
    await jobs[random(jobs.length)]().catch((error) => {
      if (!(error instanceof ArweldError) || /(?<!-)undefined\b[^ ]|NaN|\[object/.test(error.message)) throw error;
      tell({ refusal: error.code });
    });
    if ((process.resourceUsage().maxRSS - peak) * 1024 > MAX_MEMORY) throw new Error("it took too much memory");
  } catch (error) {
    tell({
      fault: String(error.stack ?? error)
        .split("\n")
        .slice(0, 4)
        .map((line) => line.slice(0, 200))
        .join("\n"),
    });
    // The parent saves the damaged file, and starts afresh.
    process.exit(1);
  }
  writeFileSync(file, originals[i]);
}
