// Reads the types that an object lists for the Swift runtime, which searches that list when it is asked for a type by
// name. An entry leads to a context descriptor, and that to the descriptor of what encloses it, up to the module.
import type { SwiftContext, SwiftKind } from "../swift-names.js";
import { advance, type Location, PointerReader } from "./pointers.js";
import type { MachOObject } from "./read.js";

const TYPE_LISTS = ["__swift5_types", "__swift5_types2"];
const RECORD_SIZE = 4;
const DESCRIPTOR = { flags: 0, parent: 4, name: 8 } as const;
const KIND_MASK = 0x1f;
/** By `ContextDescriptorKind`. The others, extensions and anonymous contexts, have no name. */
const KINDS = new Map<number, SwiftKind>([
  [0, "module"],
  [16, "class"],
  [17, "struct"],
  [18, "enum"],
]);
/** The low bits of a relative pointer are set if it leads to a pointer to the descriptor. */
const INDIRECT_MASK = 3;
/** Only a circle of descriptors is deeper. */
const MAX_NESTING = 64;

/** Each type that has a name of its own, as the path to it from its module. */
export function readSwiftTypes(object: MachOObject): SwiftContext[][] {
  const reader = new PointerReader(object);
  return reader
    .entriesOf(TYPE_LISTS, RECORD_SIZE)
    .map((record) => readPath(reader, record))
    .filter((path) => path.length > 1);
}

function readPath(reader: PointerReader, record: Location): SwiftContext[] {
  const path: SwiftContext[] = [];
  for (let pointer = record; path.length < MAX_NESTING;) {
    const descriptor = reader.relativePointer(pointer);
    if (descriptor === undefined || descriptor.offset & INDIRECT_MASK) break;
    const kind = KINDS.get((reader.uint32(advance(descriptor, DESCRIPTOR.flags)) ?? KIND_MASK) & KIND_MASK);
    const name = reader.string(reader.relativePointer(advance(descriptor, DESCRIPTOR.name)));
    if (kind === undefined || name === undefined) break;
    path.unshift({ kind, name });
    if (kind === "module") return path;
    pointer = advance(descriptor, DESCRIPTOR.parent);
  }
  return [];
}
