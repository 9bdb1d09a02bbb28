// Names here are as C sees them, without Mach-O's leading underscore.

const UNWINDER = /_Unwind_/;
/** Most personalities are found from the unwind information that names them; these count even where nothing does. */
const PERSONALITY = /(?:__(?:gxx|gcc|objc|gnu_objc)_personality_\w+|rust_eh_personality|__aeabi_unwind_cpp_pr\d)$/;
/** Type info and its name string, for a type in `std` or `__cxxabiv1`, a built-in type, or a pointer to one. */
const STANDARD_TYPE_INFO = /_ZT[IS][PKV]*(?:N?S[tabsiod]|N10__cxxabiv1|(?:[a-z]|D[a-z]|DF\d+_)$)/;
/** The profiling runtime reads the first two from any instrumented object; AddressSanitizer sets the third once an image. */
const INSTRUMENTATION = /(?:__llvm_profile_(?:filename|raw_version)|_{2,3}asan_globals_registered)$/;

/** Debuggers place SystemTap probes by their distance from this label. */
const PROBE_BASE = /_\.stapsdt\.base$/;

const RUNTIME_NAME = new RegExp(
  `^(?:${[UNWINDER, PERSONALITY, STANDARD_TYPE_INFO, INSTRUMENTATION, PROBE_BASE].map(({ source }) => source).join("|")})`,
);

/** Every name that this file has a rule for starts with one of these, or has a version. The rest need not be decoded. */
export const SPECIAL_PREFIXES = ["_ZTI", "_ZTS", "_ZTW", "_ZTH", "_ZGV", "_Unwind_", "__", "_.", "rust_"];

/** Whether the language runtime needs one definition of this name per process. */
export function isRuntimeName(name: string): boolean {
  return RUNTIME_NAME.test(name);
}

/**
 * The name that this one is kept or hidden with, if any. For a C++ guard (`_ZGV`), thread-local wrapper (`_ZTW`) or
 * thread-local initializer (`_ZTH`) that is its variable: sharing one with the app but not the other would initialize
 * the variable twice, or never. For one version of an ELF symbol (`foo@V1`) it is the bare name.
 */
export function principalOf(name: string): string | undefined {
  const version = name.indexOf("@");
  if (version > 0) return name.slice(0, version);
  if (!/^_Z(?:GV|TW|TH)/.test(name)) return undefined;
  const mangled = name.slice("_ZGV".length);
  // A variable in the global namespace keeps its plain name.
  const plain = /^(\d+)(.*)$/.exec(mangled);
  return plain !== null && plain[2].length === Number(plain[1]) ? plain[2] : `_Z${mangled}`;
}
