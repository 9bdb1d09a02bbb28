// What the demo shows of a library, read with arweld's own readers because a fresh machine has no nm.
import { scanLibraries } from "../dist/extract/scan.js";
import { SliceChoice } from "../dist/extract/slice-choice.js";
import { N_EXT, N_TYPE, N_UNDF, S_MOD_INIT_FUNC_POINTERS, SECTION_TYPE } from "../dist/formats/macho/constants.js";
import { ObjCMetadata } from "../dist/formats/macho/objc-metadata.js";
import { MachOObject } from "../dist/formats/macho/read.js";
import { symbolnumOf } from "../dist/formats/macho/relocations.js";
import { readRange } from "../dist/io/file-range.js";

/** Each arm64 object of a library: its globals, its static initializers in running order, and its Objective-C names. */
export function readLibrary(path) {
  const [{ entries }] = scanLibraries([{ path }], new SliceChoice(["arm64"]));
  return entries.map(({ range, place }) => {
    const object = new MachOObject(readRange(range), place);
    return { place, ...globalsOf(object), initializers: initializersOf(object), ...runtimeNamesOf(object) };
  });
}

function globalsOf({ symbols }) {
  const globals = { defines: [], needs: [] };
  for (let i = 0; i < symbols.count; i++) {
    const type = symbols.type(i);
    if (type & N_EXT) globals[(type & N_TYPE) === N_UNDF ? "needs" : "defines"].push(symbols.name(i));
  }
  return globals;
}

function runtimeNamesOf(object) {
  const metadata = new ObjCMetadata(object);
  const methods = metadata.categories().flatMap((category) => metadata.methodsOf(category));
  return { classes: metadata.classes().map(({ name }) => name), addedMethods: methods.map(({ selector }) => selector) };
}

/** The section is a list of pointers, and on arm64 each pointer's relocation names its function. */
function initializersOf({ sections, symbols }) {
  return sections
    .filter(({ flags }) => (flags & SECTION_TYPE) === S_MOD_INIT_FUNC_POINTERS)
    .flatMap(({ relocations }) =>
      Array.from({ length: relocations.count }, (_, i) => i)
        .sort((a, b) => relocations.address(a) - relocations.address(b))
        .map((i) => symbols.name(symbolnumOf(relocations.info(i)))),
    );
}
