import {
  architectureName,
  type Cpu,
  CPU_TYPE_ARM,
  CPU_TYPE_ARM64,
  CPU_TYPE_ARM64_32,
  CPU_TYPE_I386,
  CPU_TYPE_X86_64,
} from "../macho/cpu.js";
import { effectivePlatform, platformName } from "../macho/platform.js";

/** What bitcode will be compiled to, in the names that such an object would get. What is not certain is left out. */
export interface TripleTarget {
  readonly format?: "macho" | "elf" | "coff" | "wasm";
  readonly architecture?: string;
  readonly cpu?: Cpu;
  readonly platforms: readonly string[];
}

/** By the operating system and environment, less the version: the PLATFORM_* number. */
const APPLE_PLATFORMS = new Map([
  ["macos", 1],
  ["macosx", 1],
  ["ios", 2],
  ["tvos", 3],
  ["watchos", 4],
  ["bridgeos", 5],
  ["ios-macabi", 6],
  ["ios-simulator", 7],
  ["tvos-simulator", 8],
  ["watchos-simulator", 9],
  ["driverkit", 10],
  ["xros", 11],
  ["xros-simulator", 12],
]);

const APPLE_CPUS: readonly Cpu[] = [
  { type: CPU_TYPE_I386, subtype: 3 },
  ...[3, 8].map((subtype) => ({ type: CPU_TYPE_X86_64, subtype })),
  ...[6, 9, 11, 12].map((subtype) => ({ type: CPU_TYPE_ARM, subtype })),
  ...[0, 2].map((subtype) => ({ type: CPU_TYPE_ARM64, subtype })),
  { type: CPU_TYPE_ARM64_32, subtype: 1 },
];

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
  const cpu = APPLE_CPUS.find((known) => architectureName(known) === name.replace(/^aarch64/, "arm64"));
  const platform = APPLE_PLATFORMS.get(system.replace(/[\d.]+/, ""));
  if (cpu === undefined) return { format: "macho", platforms: [] };
  const platforms = platform === undefined ? [] : [platformName(effectivePlatform(platform, cpu))];
  return { format: "macho", architecture: architectureName(cpu), cpu, platforms };
}
