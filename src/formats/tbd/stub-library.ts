// What a .tbd file says of a dynamic library, whichever version of the format it is in.
import { cpuNamed } from "../macho/cpu.js";

export interface StubTarget {
  readonly architecture: string;
  /** Its PLATFORM_* number, or 0 for a platform that is newer than arweld. */
  readonly platform: number;
}

/** What holds for some of a library's targets. */
export interface StubSection {
  readonly targets: readonly StubTarget[];
  /** As an object spells them, and with the linker's directives, which begin with `$ld$`. */
  readonly symbols: readonly string[];
  /** The install names of the libraries that it re-exports. */
  readonly reexports: readonly string[];
}

export interface StubLibrary {
  readonly installName: string;
  /** Packed, as in a load command. */
  readonly currentVersion: number;
  readonly targets: readonly StubTarget[];
  readonly sections: readonly StubSection[];
}

/** A library as one target sees it. */
export interface StubSlice {
  readonly installName: string;
  readonly currentVersion: number;
  readonly symbols: ReadonlySet<string>;
  readonly reexports: readonly string[];
  /** Where some or all of its symbols used to be. A link for an older OS names those libraries in its place. */
  readonly formerNames: ReadonlySet<string>;
}

/** `$ld$previous$NAME$COMPATIBILITY$PLATFORM$FIRST$END$SYMBOL$`, where no symbol means all of them. */
const PREVIOUS = /^\$ld\$previous\$([^$]*)\$(?:[^$]*\$){4}(.*)\$$/;
/** `$ld$add$os10.5$SYMBOL` and `$ld$install_name$os10.5$NAME` */
const FOR_ONE_OS = /^\$ld\$(add|install_name)\$os[^$]*\$(.+)$/;

/**
 * `platforms` are those that will do, the best first. A system library may list only arm64e, which serves an arm64
 * program too, so another subtype of the processor will do as well. Undefined if no target does.
 */
export function sliceOfStub(
  library: StubLibrary,
  architecture: string,
  platforms: readonly number[],
): StubSlice | undefined {
  const offered = platforms.flatMap((platform) => library.targets.filter((target) => target.platform === platform));
  const { type } = cpuNamed(architecture) ?? {};
  const chosen =
    offered.find((target) => target.architecture === architecture && target.platform === offered[0].platform) ??
    offered.find((target) => type !== undefined && cpuNamed(target.architecture)?.type === type);
  if (chosen === undefined) return undefined;
  const sections = library.sections.filter(({ targets }) =>
    targets.some((target) => target.architecture === chosen.architecture && target.platform === chosen.platform),
  );
  const symbols = new Set<string>();
  const formerNames = new Set<string>();
  for (const symbol of sections.flatMap((section) => section.symbols)) {
    if (!symbol.startsWith("$ld$")) {
      symbols.add(symbol);
      continue;
    }
    const [, formerName, moved] = PREVIOUS.exec(symbol) ?? [];
    const [, action, operand] = FOR_ONE_OS.exec(symbol) ?? [];
    if (formerName || action === "install_name") formerNames.add(formerName ?? operand);
    if (moved || action === "add") symbols.add(moved ?? operand);
  }
  const { installName, currentVersion } = library;
  return { installName, currentVersion, symbols, reexports: sections.flatMap((each) => each.reexports), formerNames };
}
