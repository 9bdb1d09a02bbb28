const WHOLE_NAME =
  /^(?:_GLOBAL_OFFSET_TABLE_|_TLS_MODULE_BASE_|_DYNAMIC|__ehdr_start|__global_pointer\$|\.TOC\.|___?dso_handle|__mh_\w+_header)$/;
const PREFIX = /^(?:__start_|__stop_|(?:section|segment)\$(?:start|end)\$|_objc_msgSend(?:Class)?\$)/;
/** Windows' linkers define these. On x86 each has one more underscore. */
const WINDOWS_NAME =
  /^_?__(?:ImageBase|image_base__|RUNTIME_PSEUDO_RELOC_LIST(?:_END)?__|(?:guard_(?:fids|iat|longjmp|eh_cont)|safe_se_handler)_(?:table|count)|guard_flags)$/;

/** Whether every final linker defines this name itself. It is spelled as the objects spell it. */
export function isLinkerMade(name: string): boolean {
  return WHOLE_NAME.test(name) || PREFIX.test(name) || WINDOWS_NAME.test(name);
}

/** On ELF, some of these are names that a linker script may or may not define. */
const WASM_NAME =
  /^__(?:stack_(?:pointer|low|high)|(?:memory|table|global)_base|table_base32|heap_(?:base|end)|data_end|tls_(?:base|size|align)|indirect_function_table|wasm_(?:call_ctors|init_tls|apply_data_relocs|first_page_end))$/;

/** The names that wasm-ld defines besides. */
export function isMadeByWasmLinker(name: string): boolean {
  return WASM_NAME.test(name);
}
