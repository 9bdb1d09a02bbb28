export type Field = readonly [offset: number, width: number];

/** Lays fields end to end. `bytes` is the size of the whole record. */
function record<Name extends string>(widths: Record<Name, number>): Record<Name, Field> & { bytes: number } {
  let bytes = 0;
  const fields = Object.entries<number>(widths).map(([name, width]) => [name, [(bytes += width) - width, width]]);
  return { ...Object.fromEntries(fields), bytes };
}

/** The gABI's structures, for a class whose addresses take `word` bytes. */
export function layoutFor(word: 4 | 8) {
  return {
    word,
    // prettier-ignore
    header: record({
      ident: 16, type: 2, machine: 2, version: 4, entry: word, phoff: word, shoff: word,
      flags: 4, ehsize: 2, phentsize: 2, phnum: 2, shentsize: 2, shnum: 2, shstrndx: 2,
    }),
    // prettier-ignore
    section: record({
      name: 4, type: 4, flags: word, addr: word, offset: word, size: word, link: 4, info: 4, addralign: word, entsize: word,
    }),
    symbol:
      word === 8
        ? record({ name: 4, info: 1, other: 1, shndx: 2, value: 8, size: 8 })
        : record({ name: 4, value: 4, size: 4, info: 1, other: 1, shndx: 2 }),
  };
}

export type Layout = ReturnType<typeof layoutFor>;
