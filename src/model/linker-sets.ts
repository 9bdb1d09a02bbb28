// A linker set is a section that many objects add entries to and that a program reads from end to end, so that no
// symbol leads to an entry. No flag says that a section is one. These rules tell it from a section's name, and know
// what compilers and C libraries name for their own purposes.

/** A section of a member that may be its part of a set. */
export interface SetSection {
  /** On Mach-O, `SEGMENT,section`. */
  readonly name: string;
  readonly evidence: Evidence;
}

/** How far a section looks like a set by itself. Code that reads its bounds settles the matter. */
export const Evidence = {
  /** Code, zeros or literals, which are usually given a section only to place them. */
  None: 0,
  /** Data under a name such as `.initcall1` or `.ccmram`. Only the app's linker script knows what it is for. */
  Some: 1,
  /** Data whose bounds a linker would supply, or that is marked to be retained. */
  Strong: 2,
} as const;
export type Evidence = (typeof Evidence)[keyof typeof Evidence];

const oneOf = (names: string): string => `(?:${names.trim().split(/\s+/).join("|")})`;

/**
 * Instrumentation and language metadata describe the member that they lie in, and are of no use without it. So are
 * glibc's lists of stream tables and of things to free. Names that end in `_cold` only keep data off the hot pages.
 */
const TOOLS = oneOf(String.raw`llvm_ sancov asan_ hwasan_ sanmd_ xray_ patchable_function_entries mcount_loc return_loc
  swift constg_swiftt s_async_hook objc_ libc_ nv_ hip_ (?:omp|cuda)_offloading orderfile \w+_cold$`);
const GO = String.raw`go\b go_ gosymtab gopclntab noptr typelink itablink`;

const ELF_TOOL_SECTION = new RegExp(`^_*${TOOLS}`);
const ELF_STANDARD_SECTION = new RegExp(
  String.raw`^\.` +
    oneOf(String.raw`(?:text|[lst]?(?:ro)?data\d?|[lst]?bss\d?|init|fini|[cd]tors|toc\d?|got\d?|opd|literal)(?:\.|$)
      (?:pre)?init_array fini_array eh_frame gcc_except_table sframe note debug gnu\. llvm ARM\. MIPS\. PPC\. xt\. reginfo
      tm_clone_table jcr stapsdt probes$ interp$ fixup$ rustc swift nv hip ${GO}`),
);
const C_IDENTIFIER = /^[A-Za-z_]\w*$/;
/** These hold JavaScript, which emcc takes out of the linked module. */
const EMSCRIPTEN_SEGMENT = /^em_(?:asm|js|lib_deps)$/;

/** The groups of the linkers, the C runtime, ATL and the compilers' instrumentation. */
const COFF_STANDARD_GROUP = new RegExp(
  String.raw`^(?:ATL$|\.` +
    oneOf(String.raw`(?:text|[eiprx]?data|bss|tls|CRT|rtc|rsrc|didat|cormeta|eh_frame|gcc_except_table)(?:\.|$) debug
      g(?:fids|iats|ljmp|ehcont|xfg) lprf lcov lorderfile SCOV ASAN msvcjmc hybmp wowthk objcrt sw\d`) +
    ")",
);

const MACHO_TOOL_SEGMENT = /^__(?:LLVM\w*|DWARF|LD|OBJC|IMPORT|NV_CUDA)$/;
const MACHO_STANDARD_SECTION = new RegExp(
  "^_*" +
    oneOf(
      String.raw`${TOOLS} (?<=__)${oneOf(String.raw`
      (?:text|const|data|rodata|bss|common|[cu]string|cfstring|literal\d+|got|eh_frame|gcc_except_tab|StaticInit)$
      (?:text|data)coal_nt const_(?:coal|data)$ static_(?:data|const)$ text_(?:cold|hot|startup|exit)$ thread_ mod_ auth_
      [nl][la]_symbol_ptr init_offsets oslogstring info_plist crash_info dof_ ${GO}`)}`,
    ),
);

/** Undefined if a section of this name is never a set. `isData` is for one that has contents and holds no code. */
export function elfSetSection(name: string, isData: boolean, isRetained: boolean): SetSection | undefined {
  if (ELF_TOOL_SECTION.test(name) || ELF_STANDARD_SECTION.test(name)) return undefined;
  const hasBounds = C_IDENTIFIER.test(name);
  if (!isData) return hasBounds ? { name, evidence: Evidence.None } : undefined;
  return { name, evidence: hasBounds || isRetained ? Evidence.Strong : Evidence.Some };
}

/** wasm-ld has no scripts, so only a data segment that it gives bounds to can be read from end to end. */
export function wasmSetSection(name: string): SetSection | undefined {
  return C_IDENTIFIER.test(name) && !EMSCRIPTEN_SEGMENT.test(name) ? elfSetSection(name, true, false) : undefined;
}

/**
 * A Windows linker joins the sections `name$a` to `name$z` in that order. It makes no bounds: the program puts a variable
 * in the first section and another in the last. The set is called by the part before the "$".
 */
export function coffSetSection(section: string, isData: boolean): SetSection | undefined {
  const name = coffGroupOf(section);
  if (name === "" || COFF_STANDARD_GROUP.test(name)) return undefined;
  return { name, evidence: isData ? Evidence.Strong : Evidence.None };
}

/** Empty for a section that is in no group. */
export function coffGroupOf(section: string): string {
  return section.slice(0, Math.max(0, section.indexOf("$")));
}

export function machOSetSection(segment: string, name: string, isData: boolean): SetSection | undefined {
  if (MACHO_TOOL_SEGMENT.test(segment) || MACHO_STANDARD_SECTION.test(name)) return undefined;
  return { name: `${segment},${name}`, evidence: isData ? Evidence.Strong : Evidence.None };
}

/** The symbols that a linker defines for the two ends of a set's section. */
export function sectionBoundsOf(set: string): string[] {
  if (!set.includes(",")) return [`__start_${set}`, `__stop_${set}`];
  const [segment, section] = set.split(",");
  return ["start", "end"].map((end) => `section$${end}$${segment}$${section}`);
}

/** On Mach-O, a set can also be read between the ends of its segment. */
export function segmentBoundsOf(set: string): string[] {
  return set.includes(",") ? ["start", "end"].map((end) => `segment$${end}$${set.split(",")[0]}`) : [];
}

export function boundsOf(set: string): string[] {
  return [...sectionBoundsOf(set), ...segmentBoundsOf(set)];
}
