const WHOLE_NAME =
  /^(?:_GLOBAL_OFFSET_TABLE_|_TLS_MODULE_BASE_|_DYNAMIC|__ehdr_start|__global_pointer\$|\.TOC\.|___?dso_handle|__mh_\w+_header)$/;
const PREFIX = /^(?:__start_|__stop_|(?:section|segment)\$(?:start|end)\$|_objc_msgSend(?:Class)?\$)/;

/** Whether every final linker defines this name itself. It is spelled as the objects spell it. */
export function isLinkerMade(name: string): boolean {
  return WHOLE_NAME.test(name) || PREFIX.test(name);
}
