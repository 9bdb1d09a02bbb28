// The names that a library has in common with the runtimes of the app. All are as C sees them, without Mach-O's underscore.

function anyOf(...patterns: RegExp[]): RegExp {
  return new RegExp(`^(?:${patterns.map(({ source }) => source).join("|")})`);
}

/** Two unwinders cannot work on one exception. */
export const UNWINDER = /^_Unwind_/;
export const CXX_PERSONALITY_V0 = "__gxx_personality_v0";
export const CXX_PERSONALITY = /^__gxx_personality_\w+$/;
/** Most personalities are found from the unwind information that names them; these count even where nothing does. */
const PERSONALITY = /(?:__(?:gxx|gcc|objc|gnu_objc)_personality_\w+|rust_eh_personality|__aeabi_unwind_cpp_pr\d)$/;
/** Type info (`_ZTI`) and its name string (`_ZTS`), for a type in `std` or `__cxxabiv1`, a built-in type, or a pointer to one. */
const STANDARD_TYPE_INFO = /^_ZT[IS][PKV]*(?:N?S[tabsiod]|N10__cxxabiv1|(?:[a-z]|D[a-z]|DF\d+_)$)/;

/** Variables that the compiler defines in every instrumented object, and that compiler-rt reads or sets once an image. */
const PROFILE_VARIABLE = /__llvm_profile_(?:filename|raw_version|(?:counter|bitmap)_bias|sampling|runtime)$/;
const ORDER_FILE_BUFFER = /_llvm_order_file_buffer(?:_idx)?$/;
const ASAN_REGISTRATION = /_{2,3}asan_globals_registered$/;
/** Debuggers place SystemTap probes by their distance from this label. */
const PROBE_BASE = /_\.stapsdt\.base$/;
/** WebAssembly: a `catch` takes only what was thrown with its own tag, and the unwinder or `longjmp` sets these variables. */
const WASM_UNWINDING = /__(?:cpp_exception|c_longjmp|wasm_lpad_context|THREW__|threwValue)$/;

/** Any copy of one of these is as good as another, and a process needs just one. */
export const ONE_A_PROCESS = anyOf(
  UNWINDER,
  PERSONALITY,
  STANDARD_TYPE_INFO,
  PROFILE_VARIABLE,
  ORDER_FILE_BUFFER,
  ASAN_REGISTRATION,
  PROBE_BASE,
  WASM_UNWINDING,
);

/**
 * What the sanitizers' runtimes define weakly or import weakly, for instrumented code to supply: its build's settings,
 * its default options, and its callbacks.
 */
export const SANITIZER_HOOK = anyOf(
  /__(?:[a-z]+san|gwp_asan|memprof|sancov|scudo)_default_(?:options|suppressions)$/,
  /__(?:[md]f?san_track_origins|msan_keep_going|sancov_lowest_stack|lsan_is_turned_off)$/,
  /__memprof_(?:profile_filename|histogram|default_options_str)$/,
  /__(?:asan_on_error|[a-z]+san_on_report|tsan_symbolize_external(?:_ex)?)$/,
  /__sanitizer_(?:(?:malloc|free|ignore_free)_hook|report_error_summary|on_print|sandbox_on_notify)$/,
  /__sanitizer_(?:weak_hook|symbolize)_/,
  /__sanitizer_cov_(?:trace_|8bit_counters_init|bool_flag_init|pcs_init|cfs_init|(?:load|store)\d)/,
);

/**
 * WebAssembly: the names under which the C library finds `main`, and the exports that tools read from the linked module:
 * Emscripten's `EM_JS` bodies, wasm-bindgen's descriptions and support functions, and the component model's allocator.
 */
export const WASM_TOOL_HOOK = anyOf(
  /__(?:main_argc_argv|main_void|original_main)$/,
  /__em_js__/,
  /__(?:wbindgen|wbg|externref)_/,
  /cabi_realloc$/,
);

/** Every name that the patterns above match starts with one of these. The rest need not be decoded. */
export const RUNTIME_PREFIXES = ["_ZTI", "_ZTS", "_Unwind_", "__", "_.", "_llvm_", "rust_", "cabi_"];

/** A Windows linker makes the image's directories of these, and the runtime keeps its state in them. An image has one. */
export const ONE_AN_IMAGE = anyOf(
  /_tls_(?:used|index|start|end)$|__x[cdilpt]_[az]$|__(?:dyn_tls_\w+|tls_guard|tlregdtor|emutls_get_address)$/,
  /_load_config_used$|__enclave_config$|__security_(?:cookie|cookie_complement|check_cookie|init_cookie)$|__guard_\w+_fptr$/,
  /_fltused$|_Init_(?:thread|global)_(?:epoch|header|footer|abort)$|_pei386_runtime_relocator$|_GCC_specific_handler$/,
  /\?\?_7type_info@@6B@$/,
);

/** The C runtime or the linker looks for the program's own definition of these, and has a default for most. */
export const WINDOWS_HOOK = anyOf(
  /(?:DllMain|DllEntryPoint|_pRawDllMain|_matherr|__pfnDli(?:Notify|Failure)Hook2|__delayLoadHelper2)$/,
  /(?:_dowildcard|_CRT_glob|_CRT_MT|_fmode|_commode)$/,
);

/**
 * What Microsoft's compiler and headers put in every object that uses it, as a COMDAT or a stand-in. Constants are named
 * by their contents. The C runtime sets the options of its inline `printf` and `scanf` at start-up, and a locale finds a
 * facet by its `id`. A linker refuses two different stand-ins for one name.
 */
export const WINDOWS_COPY = anyOf(
  /\?\?_C@_|_?_(?:real|[xyz]mm)@/,
  /(?:\?_OptionsStorage@.*)?__local_stdio_(?:printf|scanf)_options\b/,
  /_{0,2}v?(?:[fsc]|s[nc])?w?(?:printf|scanf)(?:_[cpsl])*$/,
  /\?id@.*@std@@2V0locale@\d@A$/,
  // The descriptor of a built-in type, or of a class in `std` that is no template.
  /\?\?_R0(?:(?:[PQ]E?[A-D])*_?[A-Z]|\?A[UV](?:\w+@)+std@@)@8$/,
  /_Avx2WmemEnabled(?:WeakValue)?$|__isa_available(?:_default)?$|_pDefaultRawDllMain$/,
);

/** Functions of a runtime that a program may replace. The runtime then calls the replacements too. */
export interface Replaceable {
  readonly runtime: "c" | "c++";
  /** Without one of these, the others are only stand-ins for functions that an old system lacks. */
  readonly essentials: readonly string[];
  readonly others: readonly string[];
}

const words = (text: string): string[] => text.trim().split(/\s+/);

/** `size_t` is `m` or `j`, or for MinGW `y`. A form may go on with an alignment, and then with `nothrow`. */
const NEW_AND_DELETE = words("_Znwm _Znam _Znwj _Znaj _Znwy _Znay _ZdlPv _ZdaPv");
const SIZED_DELETE = words("_ZdlPvm _ZdaPvm _ZdlPvj _ZdaPvj _ZdlPvy _ZdaPvy");
const OPERATOR_ENDINGS = ["", "St11align_val_t", "RKSt9nothrow_t", "St11align_val_tRKSt9nothrow_t"];

/** The same in Microsoft's mangling, for 64 and 32 bits. */
const MICROSOFT_OPERATORS = [
  ["PEAX", "_K", "AEBU"],
  ["PAX", "I", "ABU"],
].flatMap(([pointer, size, reference]) => {
  const endings = [
    "",
    "W4align_val_t@std@@",
    `${reference}nothrow_t@std@@`,
    `W4align_val_t@std@@${reference}nothrow_t@1@`,
  ];
  const allocating = ["??2", "??_U"].map((operator) => `${operator}@YA${pointer}${size}`);
  const freeing = ["??3", "??_V"].map((operator) => `${operator}@YAX${pointer}`);
  const forms = [...allocating, ...freeing, ...freeing.map((form) => form + size)];
  return {
    runtime: "c++" as const,
    essentials: [...allocating, ...freeing].map((form) => `${form}@Z`),
    others: forms.flatMap((form) => endings.map((ending) => `${form}${ending}@Z`)),
  };
});

/** newlib and picolibc leave these to the program, and fall back on stubs that fail. */
const SYSTEM_CALLS =
  words(`_sbrk _read _write _open _close _lseek _fstat _stat _isatty _link _unlink _kill _getpid _gettimeofday _times
  __malloc_lock __malloc_unlock`);

export const REPLACEABLES: readonly Replaceable[] = [
  {
    runtime: "c",
    essentials: words("malloc free _malloc_r _free_r"),
    others:
      words(`calloc realloc reallocarray reallocf cfree free_sized free_aligned_sized _calloc_r _realloc_r _memalign_r
      aligned_alloc memalign posix_memalign valloc pvalloc malloc_usable_size malloc_size malloc_good_size
      strdup strndup realpath mallopt mallinfo mallinfo2 malloc_trim malloc_stats malloc_info malloc_conf malloc_message
      __malloc_hook __free_hook __realloc_hook __memalign_hook __posix_memalign
      __libc_malloc __libc_free __libc_calloc __libc_realloc __libc_cfree __libc_memalign __libc_valloc __libc_pvalloc`),
  },
  { runtime: "c", essentials: SYSTEM_CALLS, others: [] },
  {
    runtime: "c++",
    essentials: NEW_AND_DELETE,
    others: [...NEW_AND_DELETE, ...SIZED_DELETE].flatMap((name) => OPERATOR_ENDINGS.map((ending) => name + ending)),
  },
  ...MICROSOFT_OPERATORS,
  {
    runtime: "c++",
    essentials: ["_ZNSt3__122__libcpp_verbose_abortEPKcz", "_ZNSt6__ndk122__libcpp_verbose_abortEPKcz"],
    others: [],
  },
];

const REPLACEABLE_NAMES = new Set(REPLACEABLES.flatMap(({ essentials, others }) => [...essentials, ...others]));

/** Whether a runtime in another image, such as libc.so, looks for the program's definition of this name. */
export function isCalledByRuntime(name: string): boolean {
  return REPLACEABLE_NAMES.has(name) || SANITIZER_HOOK.test(name);
}

/** Inputs that define most of these hold a whole C library. An allocator or a compiler's support library has one or two. */
export const C_LIBRARY_HALLMARKS = words("printf snprintf fopen fwrite exit abort strlen memcpy strtol qsort");
/** Only libgcc's DWARF unwinder defines it. */
export const GCC_UNWINDER_HALLMARK = "__frame_state_for";
/** A library that defines one of these is a part of a C++ runtime. */
export const CXX_RUNTIME_HALLMARKS = words("__cxa_allocate_exception _ZSt15get_new_handlerv _ZSt17__throw_bad_allocv");

/** Whether this is the type info of a type that is no instance of a template, such as `std::bad_function_call`. */
export function isPlainTypeInfo(name: string): boolean {
  if (!/^_ZT[IS]/.test(name)) return false;
  // What is left of a mangled name without its length-prefixed identifiers has an I only for template arguments.
  let rest = name.slice("_ZTI".length);
  for (let match; (match = /\d+/.exec(rest));) {
    rest = rest.slice(0, match.index) + rest.slice(match.index + match[0].length + Number(match[0]));
  }
  return !rest.includes("I");
}
