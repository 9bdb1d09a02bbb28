// The app's linker groups some sections by their names, such as `.text.hot.*`, wherever they stand in the object. That
// would undo an order file, so under one these sections are renamed.
import type { ElfObject } from "../../formats/elf/read.js";

/** gold looks only at how a name starts, so to it `.text.hotel` is hot. Only lld knows "split" and "unknown". */
const CODE_PREFIXES = ["hot", "startup", "exit", "unlikely", "sorted", "split", "unknown"].map(
  (kind) => `.text.${kind}`,
);
/** GNU ld's script has the pattern `.text.*_unlikely`. */
const CODE_SUFFIX = "_unlikely";
const RELRO = ".data.rel.ro";

export function hasSpecialName(object: ElfObject, section: number): boolean {
  if (!object.nameStartsWith(section, ".text.")) return object.nameStartsWith(section, `${RELRO}.local`);
  return (
    CODE_PREFIXES.some((prefix) => object.nameStartsWith(section, prefix)) || object.name(section).endsWith(CODE_SUFFIX)
  );
}

/** A name for the same output section that no linker treats specially: `.text.ordered.hot.f` for `.text.hot.f`. */
export function neutralName(name: string): string {
  const family = name.startsWith(RELRO) ? RELRO : ".text";
  return `${family}.ordered${name.slice(family.length)}${name.endsWith(CODE_SUFFIX) ? ".0" : ""}`;
}
