// Lists the static initializers of a linked ELF file, in the order in which the loader calls them.
import { dataViewOf } from "../bytes.js";
import type { ImageInitializer } from "../image-initializer.js";
import { STT_FUNC } from "./constants.js";
import { DT, type ElfImage } from "./image.js";
import { RelocationFormat } from "./relocations.js";

type Callee = Omit<ImageInitializer, "section">;

export function readImageInitializers(image: ElfImage): ImageInitializer[] {
  const init = image.value(DT.INIT);
  const initializers: ImageInitializer[] = [
    ...arrayAt(image, DT.PREINIT_ARRAY, DT.PREINIT_ARRAYSZ).map((each) => ({ ...each, section: ".preinit_array" })),
    ...(init === undefined ? [] : [{ address: init, section: ".init" }]),
    ...arrayAt(image, DT.INIT_ARRAY, DT.INIT_ARRAYSZ).map((each) => ({ ...each, section: ".init_array" })),
  ];
  if (initializers.length === 0) return [];
  const wanted = new Set(initializers.map(({ address }) => address));
  const names = new Map<number | undefined, string>();
  const symbols = image.symbols() ?? image.dynamicSymbols();
  for (let i = 1; i < symbols.count; i++) {
    const isFunction = symbols.type(i) === STT_FUNC && !symbols.isUndefined(i);
    if (isFunction && wanted.has(symbols.value(i))) names.set(symbols.value(i), symbols.name(i));
  }
  return initializers.map((each) => ({ ...each, symbol: each.symbol ?? names.get(each.address) }));
}

/** An entry holds its function's address, unless a relocation gives that or names the function. */
function arrayAt(image: ElfImage, tag: number, sizeTag: number): Callee[] {
  const { wordSize } = image.target;
  const start = image.value(tag) ?? 0;
  const array = tableAt(image, tag, sizeTag, "an array of initializers");
  const entries = Array.from({ length: Math.floor(array.byteLength / wordSize) }, (_, i): Callee => {
    return { address: image.word(array, i * wordSize) || undefined };
  });
  if (entries.length === 0) return [];
  const symbols = image.dynamicSymbols();
  for (const hasAddend of [false, true]) {
    const format = new RelocationFormat(image.target, hasAddend);
    const table = tableAt(
      image,
      hasAddend ? DT.RELA : DT.REL,
      hasAddend ? DT.RELASZ : DT.RELSZ,
      "the relocation table",
    );
    for (let at = 0; at + format.entrySize <= table.byteLength; at += format.entrySize) {
      const entry = (format.offset(table, at) - start) / wordSize;
      if (!(entry in entries)) continue;
      const symbol = format.symbol(table, at);
      if (symbol !== 0 && symbol < symbols.count) entries[entry] = { symbol: symbols.name(symbol) };
      else if (hasAddend) entries[entry] = { address: image.word(table, at + 2 * wordSize) };
    }
  }
  return entries;
}

function tableAt(image: ElfImage, tag: number, sizeTag: number, what: string): DataView {
  return dataViewOf(image.mapped(image.value(tag) ?? 0, image.value(sizeTag) ?? 0, what));
}
