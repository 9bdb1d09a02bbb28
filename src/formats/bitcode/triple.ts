// What an LLVM triple says of the object that its bitcode will become.
import { architectureName, type Cpu, cpuNamed } from "../macho/cpu.js";
import { APPLE_PLATFORMS, effectivePlatform, platformName } from "../macho/platform.js";

/** What bitcode will be compiled to, in the names that such an object would get. What is not certain is left out. */
export interface TripleTarget {
  readonly format?: "macho" | "elf" | "coff" | "wasm";
  readonly architecture?: string;
  readonly cpu?: Cpu;
  readonly platforms: readonly string[];
}

/** Where a triple spells a system otherwise than a .tbd file does. */
const TBD_SPELLINGS = [
  [/^macosx/, "macos"],
  [/^ios-macabi$/, "maccatalyst"],
  [/^visionos/, "xros"],
] as const;

const COMMON_ARCHITECTURES = /^(?:i386|x86_64|arm|aarch64|arm64ec|riscv(?:32|64)|loongarch64|s390x)$/;

export function targetOfTriple(triple: string): TripleTarget {
  const [processor, vendor, ...rest] = triple.split("-");
  const system = rest.join("-");
  const name = processor.replace(/^i[3-6]86$/, "i386").replace(/^thumb/, "arm");
  if (/^wasm(?:32|64)$/.test(name)) return { format: "wasm", architecture: name, platforms: [] };
  const saysElf = system.endsWith("-elf");
  if (!saysElf && (vendor === "apple" || system.endsWith("macho"))) return appleTarget(name, system);

  const architecture = name.replace(/^armv\d[\w.]*(?<!eb)$/, "arm").replace(/^arm64$/, "aarch64");
  // Bitcode for a GPU travels in the host's libraries, whatever their format.
  if (!COMMON_ARCHITECTURES.test(architecture)) return { platforms: [] };
  if (!saysElf && /^(?:windows|uefi|mingw|cygwin)/.test(system)) return { format: "coff", architecture, platforms: [] };
  return { format: "elf", architecture: /(?:x|ilp)32$/.test(system) ? undefined : architecture, platforms: [] };
}

function appleTarget(name: string, system: string): TripleTarget {
  const cpu = cpuNamed(name.replace(/^aarch64/, "arm64"));
  const tbd = TBD_SPELLINGS.reduce((text, [from, to]) => text.replace(from, to), system.replace(/[\d.]+/, ""));
  const platform = APPLE_PLATFORMS.find((known) => known.tbd === tbd)?.number;
  if (cpu === undefined) return { format: "macho", platforms: [] };
  const platforms = platform === undefined ? [] : [platformName(effectivePlatform(platform, cpu))];
  return { format: "macho", architecture: architectureName(cpu), cpu, platforms };
}
