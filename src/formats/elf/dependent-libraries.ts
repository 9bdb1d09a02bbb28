// The entries of `.deplibs`, which `#pragma comment(lib)` makes and lld follows.

/** Those that name none of these files. lld tries an entry as `-lNAME` and as a file's name. */
export function librariesNotAmong(entries: readonly string[], fileNames: readonly string[]): string[] {
  return entries.filter((name) => !fileNames.includes(name) && !fileNames.includes(`lib${name}.a`));
}
