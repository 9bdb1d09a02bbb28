// Puts a prefix into a name that Microsoft's C++ ABI has mangled.

/** Later parts refer to earlier identifiers by number, so the first one grows and none is added. */
export function prefixMicrosoftName(name: string, prefix: string): string {
  return name.replace(/^\?(?:\?\$|\?_{0,2}[0-9A-Z])?/, (lead) => lead + prefix);
}
