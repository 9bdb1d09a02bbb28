// Which program makes an object of one LTO member, and with which flags.
import { readLlvmVersion, readTriple } from "../../formats/bitcode/module.js";
import { readLtoBuild } from "../../formats/elf/gcc-lto.js";
import { ElfObject } from "../../formats/elf/read.js";
import type { LoadedMember, Target } from "../../model/member.js";
import type { Workspace } from "../workspace.js";
import { chooseGcc, describeGcc, findGccs, type Gcc, gccFlags } from "./lto-gcc.js";
import { clangFlags, findLlvm, lldFlags, type LlvmProgram } from "./lto-llvm.js";

export interface BackEnd {
  /** Undefined if this machine has none. */
  readonly program?: string;
  readonly flags: readonly string[];
  /** How to get the program, as the start of a remedy. */
  readonly howToGet: string;
  /** What to try if the program fails, as the start of a remedy. */
  readonly onFailure: string;
}

/** The back ends for one slice's members. Each program is looked for once. */
export class BackEnds {
  private gccs: Promise<string | Gcc[]> | undefined;
  private readonly llvmByVersion = new Map<number | undefined, Promise<LlvmProgram | undefined>>();

  constructor(
    private readonly workspace: Workspace,
    private readonly target: Target,
  ) {}

  /** `folder` is where the program will run. */
  for(member: LoadedMember, folder: string): Promise<BackEnd> {
    return member.summary.kind === "gcc-lto" ? this.gcc(member, folder) : this.llvm(member);
  }

  private async gcc({ bytes, place }: LoadedMember, folder: string): Promise<BackEnd> {
    const { architecture } = this.target;
    const build = readLtoBuild(new ElfObject(bytes, place));
    const found = await (this.gccs ??= findGccs(this.workspace, architecture));
    const wanted = describeGcc(build, architecture);
    return {
      program: typeof found === "string" ? found : chooseGcc(found, build, architecture),
      flags: gccFlags(build, folder),
      howToGet: `Put ${wanted} on PATH or name it with --linker`,
      onFailure: `Name the compiler that built it (${wanted}) with --linker`,
    };
  }

  private async llvm(member: LoadedMember): Promise<BackEnd> {
    const isMachO = this.target.format === "macho";
    const triple = readTriple(member.bytes, member.place);
    const version = readLlvmVersion(member.bytes, member.place);
    const search = this.llvmByVersion.get(version) ?? findLlvm(this.workspace, isMachO, version);
    this.llvmByVersion.set(version, search);
    const found = await search;
    const remedies = {
      howToGet: `Install ${isMachO ? "clang" : "ld.lld"}`,
      onFailure:
        version === undefined
          ? "Use a toolchain as new as the one that built it"
          : `Put ${isMachO ? "clang" : "ld.lld or clang"} ${version} or later on PATH`,
    };
    if (found?.name === "ld.lld") return { ...remedies, program: found.path, flags: lldFlags(member, triple) };
    if (triple === undefined) return { ...remedies, flags: [], howToGet: "Rebuild it for a named target" };
    return { ...remedies, program: found?.path, flags: clangFlags(member, triple, isMachO) };
  }
}
