// Which GCC compiles a member's LTO bytecode, and with which options. Bytecode is private to one major version and one
// target, and GCC takes most of what holds for a whole file from the link's command line, not from the bytecode.
import { basename } from "node:path";
import { type LtoBuild, majorVersionOf } from "../../formats/elf/gcc-lto.js";
import { programsMatching } from "../find-program.js";
import { gnuName, namedTool } from "../tools.js";
import type { Workspace } from "../workspace.js";

/** Such as `gcc`, `gcc-13` and `arm-none-eabi-gcc`. The group is the processor of a cross compiler. */
const GCC_NAME = /^(?:([^-]+)-(?:.+-)?)?gcc(?:-\d[\d.]*)?(?:\.exe)?$/;
/** Processors that one GCC may serve, in ELF's names and in a triple's. Where one differs in width, an option says so. */
const FAMILIES = [
  /^(?:x86_64|amd64|x32|i[3-6]86)/,
  /^(?:aarch64|arm64)/,
  /^arm/,
  /^riscv/,
  /^(?:ppc|powerpc)/,
  /^mips/,
  /^s390/,
  /^sparc/,
];
/** The usual triples for bare metal, on the processors whose Linux compilers always write a stack note. */
const BARE_METAL: Record<string, string | undefined> = {
  arm: "arm-none-eabi",
  aarch64: "aarch64-none-elf",
  riscv32: "riscv64-unknown-elf",
  riscv64: "riscv64-unknown-elf",
};

/**
 * The options to repeat: the processor and ABI, profiling, and the -f options that shape a whole file. The others either are stored
 * with each function or would let an input name files and plug-ins.
 */
const FILE_WIDE_OPTIONS = new RegExp(
  `^-(?:m[\\w+-]+|pg?|f(?:no-)?(?:${[
    "pic|pie|PIC|PIE|plt|semantic-interposition|direct-access-external-data|tls-model|common",
    "function-sections|data-sections|zero-initialized-in-bss|merge-(?:all-)?constants|ident|leading-underscore",
    "short-enums|short-wchar|pcc-struct-return|reg-struct-return|(?:fixed|call-used|call-saved)-\\w+",
    "(?:asynchronous-)?unwind-tables|dwarf2-cfi-asm|cf-protection|split-stack|stack-check|patchable-function-entry",
  ].join("|")}))(?:=[\\w+.,:=-]*)?$`,
);

export function gccFlags({ options }: LtoBuild, folder: string): string[] {
  return [
    ...["-r", "-nostdlib", "-flto", "-flinker-output=nolto-rel", "-flto-partition=one"],
    // The app's link would have dropped unused bytecode. Of machine code it can drop only whole sections.
    ...["-ffunction-sections", "-fdata-sections"],
    ...options.filter((option, i) => FILE_WIDE_OPTIONS.test(option) && options[i - 1] !== "-Xassembler"),
    // A random seed and the folder in which it runs would get into the object.
    ...["-frandom-seed=0", `-fdebug-prefix-map=${folder}=.`],
  ];
}

export interface Gcc {
  readonly path: string;
  readonly triple: string;
  /** The first line of `--version`. */
  readonly banner: string;
}

/** The one that the user named, or else all for this processor that lie beside the named linker or on PATH. */
export async function findGccs(workspace: Workspace, architecture = ""): Promise<string | Gcc[]> {
  const named = await namedTool(workspace, "elf");
  if (named?.kind === "gcc") return named.command[0];
  const serves = (processor: string): boolean => familyOf(processor) === familyOf(architecture);
  const paths = programsMatching(GCC_NAME, named?.command[0]).filter((path) =>
    serves(GCC_NAME.exec(basename(path))?.[1] ?? architecture),
  );
  const found = await Promise.all(
    paths.map(async (path) => {
      const [machine, version] = await Promise.all(
        ["-dumpmachine", "--version"].map((flag) => workspace.attempt([path, flag])),
      );
      // On a Mac, `gcc` is clang.
      const isGcc = version.stdout.includes("Free Software Foundation");
      return isGcc ? { path, triple: machine.stdout.trim(), banner: version.stdout.split("\n")[0].trim() } : [];
    }),
  );
  return found.flat().filter(({ triple }) => serves(triple.split("-")[0]) && !/mingw|cygwin|darwin/.test(triple));
}

/** Of those that can read the bytecode, the one most like the compiler that wrote it. */
export function chooseGcc(candidates: readonly Gcc[], build: LtoBuild, architecture = ""): string | undefined {
  const { release, majorVersion, hasStackNote, options } = build;
  const isSameRelease = ({ banner }: Gcc): boolean => release !== undefined && banner.endsWith(release);
  const isSameSystem = ({ triple }: Gcc): boolean =>
    BARE_METAL[architecture] === undefined || hasStackNote === /linux|bsd/.test(triple);
  // A compiler for x86_64 records the -m32 that it was given, and one for i686 has no need of it.
  const isSameProcessor = ({ triple }: Gcc): boolean =>
    architecture === "i386"
      ? /^i\d86/.test(triple) !== options.includes("-m32")
      : triple.replace(/^powerpc/, "ppc").startsWith(`${architecture}-`);
  const isSameFloatAbi = ({ triple }: Gcc): boolean => triple.endsWith("hf") === options.includes("-mfloat-abi=hard");
  const likeness = (gcc: Gcc): number =>
    [isSameProcessor, isSameRelease, isSameSystem, isSameFloatAbi].reduce(
      (sum, holds) => 2 * sum + Number(holds(gcc)),
      0,
    );
  return candidates
    .filter(({ banner }) => majorVersion === undefined || majorVersionOf(banner) === majorVersion)
    .filter((gcc) => isSameRelease(gcc) || isSameSystem(gcc))
    .sort((a, b) => likeness(b) - likeness(a))
    .at(0)?.path;
}

/** The compiler that is wanted, for a remedy: "version 12 of arm-none-eabi-gcc". */
export function describeGcc({ majorVersion, hasStackNote }: LtoBuild, architecture = ""): string {
  const bareMetal = hasStackNote ? undefined : BARE_METAL[architecture];
  const hosted = architecture.startsWith("machine-") ? "the GCC for its processor" : gnuName("gcc", architecture);
  const name = bareMetal === undefined ? hosted : `${bareMetal}-gcc`;
  return majorVersion === undefined ? name : `version ${majorVersion} of ${name}`;
}

function familyOf(processor: string): RegExp | string {
  return FAMILIES.find((family) => family.test(processor)) ?? processor;
}
