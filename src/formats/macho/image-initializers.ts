// Lists the static initializers of a linked image, in the order in which dyld calls them.
import type { ImageInitializer } from "../image-initializer.js";
import * as C from "./constants.js";
import type { MachOImage } from "./image.js";
import type { ImageMemory, ImagePointer } from "./image-memory.js";
import { fullName } from "./section.js";

const OFFSET_SIZE = 4;
const N_ARM_THUMB_DEF = 0x8;

export function readImageInitializers(memory: ImageMemory): ImageInitializer[] {
  const { image } = memory;
  const base = image.baseAddress;
  const listed = (type: number, size: number, read: (entry: number) => ImagePointer): ImageInitializer[] =>
    image.sections
      .filter(({ flags }) => (flags & C.SECTION_TYPE) === type)
      .flatMap((section) => memory.entriesOf(section, size).map((at) => ({ ...read(at), section: fullName(section) })));
  const initializers = [
    ...listed(C.S_MOD_INIT_FUNC_POINTERS, image.pointerSize, (at) => memory.pointer(at)),
    ...listed(C.S_INIT_FUNC_OFFSETS, OFFSET_SIZE, (at) => ({ address: base + ((memory.int32(at) ?? 0) >>> 0) })),
  ];
  if (initializers.length === 0) return [];
  const names = namesAt(image, new Set(initializers.map(({ address }) => address)));
  return initializers.map((each) => ({ ...each, symbol: each.symbol ?? names.get(each.address) }));
}

function namesAt(image: MachOImage, addresses: ReadonlySet<number | undefined>): Map<number | undefined, string> {
  const symbols = image.symbols();
  const names = new Map<number | undefined, string>();
  for (let i = 0; i < symbols.count; i++) {
    if ((symbols.type(i) & (C.N_STAB | C.N_TYPE)) !== C.N_SECT) continue;
    // A pointer to Thumb code has its low bit set.
    const address = symbols.value(i) + (symbols.desc(i) & N_ARM_THUMB_DEF ? 1 : 0);
    if (addresses.has(address)) names.set(address, symbols.name(i));
  }
  return names;
}
