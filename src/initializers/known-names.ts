// What can be told from a symbol's name alone: what the C and C++ runtimes' functions do, and what the Itanium C++
// ABI's mangling reveals. Names come without Mach-O's underscore.
import { Use } from "./uses.js";

/** By argument: what a function does with it. */
export type ArgumentUses = readonly (readonly Use[])[];

const { Call, Read, Write, Register } = Use;

function rows(names: string, ...uses: ArgumentUses): [string, ArgumentUses][] {
  return names.split(" ").map((name) => [name, uses]);
}

const RUNTIME = new Map<string, ArgumentUses>([
  ...rows("__cxa_atexit __cxa_thread_atexit", [], [Register]),
  ...rows("__aeabi_atexit", [Register]),
  ...rows("atexit __cxa_guard_release __cxa_guard_abort"),
  ...rows("__cxa_guard_acquire", [Read, Write]),
  ...rows("pthread_once call_once", [Read, Write], [Call]),
  ...rows("dispatch_once_f", [Read, Write], [], [Call]),
  ...rows(
    "memcpy memmove strcpy strncpy stpcpy strlcpy __memcpy_chk __memmove_chk __strcpy_chk __strncpy_chk",
    [Write],
    [Read],
  ),
  ...rows("memset __memset_chk bzero __bzero sprintf snprintf __sprintf_chk __snprintf_chk time gettimeofday", [Write]),
  ...rows("memset_pattern16", [Write], [Read]),
  ...rows("clock_gettime", [], [Write]),
  ...rows("pthread_mutex_init pthread_cond_init pthread_rwlock_init pthread_spin_init pthread_key_create sem_init", [
    Write,
  ]),
  ...rows("memcmp bcmp strcmp strncmp", [Read], [Read]),
  ...rows("strlen strchr memchr", [Read]),
]);

/** GCC and clang call these for atomic operations on arm64 Linux. The address is the last argument. */
const OUTLINED_ATOMIC = /^__aarch64_(cas|swp|ld)/;
/** Each file that includes <iostream> makes one, and only the first does anything. */
const STREAMS_INITIALIZER = /^_ZNSt(?:3__1|6__ndk1)?8ios_base4InitC/;

/** For a function whose code need not be followed, or cannot be. */
export function knownUses(name: string): ArgumentUses | undefined {
  const atomic = OUTLINED_ATOMIC.exec(name);
  if (atomic !== null) return [...(atomic[1] === "cas" ? [[], []] : [[]]), [Read, Write]];
  return STREAMS_INITIALIZER.test(name) ? [] : RUNTIME.get(name);
}

/** LLVM's headers pull code into a link by calling it behind `getenv("bar") == (char *)-1`, which never holds. */
export function neverReturnsMinusOne(name: string): boolean {
  return name === "getenv";
}

/** The length of an identifier; a constructor's or a destructor's name; or a token whose digits or letters are neither. */
const TOKEN = /(\d+)|(CI?[123]|D[012])|[STA][0-9A-Z]*_|L[a-z]n?\d+E|D[a-zT]|./sy;

export function isConstructor(name: string): boolean {
  return specialMember(name)?.startsWith("C") === true;
}

/** With the functions that clang and GCC write to destroy an array. */
export function isDestructor(name: string): boolean {
  return specialMember(name)?.startsWith("D") ?? /^(?:__cxx_global_array_dtor|__tcf_)/.test(name);
}

function specialMember(name: string): string | undefined {
  if (!name.startsWith("_ZN")) return undefined;
  TOKEN.lastIndex = "_ZN".length;
  for (let token = TOKEN.exec(name); token !== null; token = TOKEN.exec(name)) {
    const [, length, special]: (string | undefined)[] = token;
    // After a Z comes the name of the function that holds a lambda or a local class, which is not this one's.
    if (special !== undefined || token[0] === "Z") return special;
    if (length !== undefined) TOKEN.lastIndex += Number(length);
  }
  return undefined;
}

/** A function-local static is set up on first use, and only the compiler's own code touches a guard variable. */
export function setsItselfUp(variable: string): boolean {
  return variable.startsWith("_ZZ") || variable.startsWith("_ZGV") || variable.startsWith("_ZGRZ");
}

const GCC_INITIALIZER = "_Z41__static_initialization_and_destruction";

/** Unoptimized, GCC before 13 wraps a file's initialization in a test of arguments that always passes. */
export function takesEveryBranch(name: string): boolean {
  return name.startsWith(GCC_INITIALIZER) && name.endsWith("ii");
}

/** The functions that a compiler writes to initialize a file's variables. */
export function isGeneratedInitializer(name: string): boolean {
  return ["__cxx_global_var_init", "_GLOBAL__", GCC_INITIALIZER].some((prefix) => name.startsWith(prefix));
}
