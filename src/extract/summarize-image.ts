// Turns a linked Mach-O or ELF file into a `LinkedImage`.
import { sortedBy } from "../collections/sorted-by.js";
import { NO_BYTES } from "../formats/bytes.js";
import { readDynamicSymbols } from "../formats/elf/dynamic-symbols.js";
import type { ElfImage } from "../formats/elf/image.js";
import { readImageInitializers as readElfInitializers } from "../formats/elf/image-initializers.js";
import { machineName } from "../formats/elf/machine.js";
import { architectureName } from "../formats/macho/cpu.js";
import type { MachOImage } from "../formats/macho/image.js";
import { readImageInitializers as readMachOInitializers } from "../formats/macho/image-initializers.js";
import { ImageMemory, sectionContents } from "../formats/macho/image-memory.js";
import { ImageObjC } from "../formats/macho/image-objc.js";
import { versionText } from "../formats/macho/platform.js";
import { fullName } from "../formats/macho/section.js";
import type { LinkedImage } from "../model/linked-image.js";
import { minimumOsOf } from "../model/minimum-os.js";
import { elfSectionRole, machOSectionRole } from "../model/section-roles.js";

export function summarizeMachOImage(image: MachOImage, path: string): LinkedImage {
  const { id, libraries } = image;
  const memory = new ImageMemory(image);
  const objc = new ImageObjC(memory);
  const minimumOs = minimumOsOf(image.platforms);
  return {
    format: "macho",
    architecture: architectureName(image.cpu),
    platforms: Object.keys(minimumOs),
    identity: {
      path,
      kind: image.kind,
      installName: id?.name,
      currentVersion: id && versionText(id.currentVersion),
      compatibilityVersion: id && versionText(id.compatibilityVersion),
      uuid: image.uuid,
      runPaths: image.runPaths,
      libraries: libraries.map(({ name, weak, reexported, compatibilityVersion }) => {
        return { name, weak, reexported, compatibilityVersion: versionText(compatibilityVersion) };
      }),
    },
    place: image.place,
    minimumOs,
    fileSize: image.source.size,
    sections: image.sections.map((section) => ({
      name: fullName(section),
      role: machOSectionRole(section),
      size: section.size,
      contents: () => sectionContents(image, section),
    })),
    exports: sortedBy(
      image.exports().map(({ name, weak, threadLocal }) => ({ name, weak, threadLocal })),
      "name",
    ),
    imports: sortedBy(
      image.imports().map(({ name, weak, ordinal }) => {
        return { name, weak, library: ordinal > 0 ? libraries[ordinal - 1].name : undefined };
      }),
      "name",
    ),
    classes: sortedBy(objc.classes(), "name"),
    categories: objc.categories(),
    loadingClasses: () => objc.loadingClasses(),
    initializers: () => readMachOInitializers(memory),
    symbolStrings: () => image.symbols().strings,
  };
}

export function summarizeElfImage(image: ElfImage, path: string): LinkedImage {
  const { exports, imports } = readDynamicSymbols(image);
  const { androidApiLevel } = image;
  return {
    format: "elf",
    architecture: machineName(image.target),
    platforms: [],
    identity: {
      path,
      kind: image.kind,
      installName: image.soname,
      uuid: image.buildId,
      runPaths: image.runPaths,
      libraries: image.needed.map((name) => ({ name, weak: false, reexported: false })),
    },
    place: image.place,
    minimumOs: androidApiLevel === undefined ? {} : { Android: String(androidApiLevel) },
    fileSize: image.source.size,
    sections: image.sections.slice(1).map((section) => ({
      name: section.name,
      role: elfSectionRole(section.type, section.flags, /^\.z?debug_/.test(section.name)),
      size: section.size,
      contents: () => image.plainContents(section),
    })),
    exports: sortedBy(exports, "name"),
    imports: sortedBy(imports, "name"),
    classes: [],
    categories: [],
    loadingClasses: () => [],
    initializers: () => readElfInitializers(image),
    symbolStrings: () => image.symbols()?.strings.bytes ?? NO_BYTES,
  };
}
