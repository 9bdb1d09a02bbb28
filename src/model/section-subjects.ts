// With -ffunction-sections and -fdata-sections a compiler calls a section after what it holds, its subject: `.text.parse`
// on ELF, `.text$parse` for MinGW. These tell such a name from one that a programmer chose, which may mean something.

/** No programmer chooses a private label, or a name that C++, Rust or Swift has mangled. */
export function isCompilersOwn(subject: string): boolean {
  return /^(?:\.L|_[ZR]|\$s)/.test(subject);
}

/** `parse.cold`, `parse.part.0` and `parse@V1` can all lie in a section that is called after `parse`. */
export function stemOf(name: string): string {
  return name.replace(/(?<=.)[.@].*/s, "");
}
