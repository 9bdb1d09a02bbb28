// The task that looks into objects for `inspect`: how much of each is code, data and debug info, what it gives the
// Objective-C runtime, which libraries it asks for, and which of the build machine's paths it holds.
import { bufferOf } from "../formats/bytes.js";
import { IMAGE_SCN_CNT_UNINITIALIZED_DATA } from "../formats/coff/constants.js";
import { readDirectives } from "../formats/coff/directives.js";
import { CoffObject, readCoffHeader } from "../formats/coff/read.js";
import { plainContents } from "../formats/elf/compression.js";
import { SHT_LLVM_DEPENDENT_LIBRARIES } from "../formats/elf/constants.js";
import { isDwarf } from "../formats/elf/dwarf-sections.js";
import { ElfObject } from "../formats/elf/read.js";
import { identify } from "../formats/identify.js";
import type { NamedCategory, NamedClass } from "../formats/macho/image-objc.js";
import { classNameOf, type ClassReference, type ObjCCategory, ObjCMetadata } from "../formats/macho/objc-metadata.js";
import type { PlatformVersion } from "../formats/macho/platform.js";
import { MachOObject } from "../formats/macho/read.js";
import { SectionId } from "../formats/wasm/constants.js";
import { readSegmentContents } from "../formats/wasm/pieces.js";
import { WasmModule } from "../formats/wasm/read.js";
import { elfSectionRole, machOSectionRole } from "../model/section-roles.js";
import type { Task } from "../workers/task.js";
import { type FoundPath, pathsIn, type Region, sectionRegion } from "./build-paths.js";

/** In bytes. */
export interface Sizes {
  /** All of the member, with its symbols and relocations. */
  file: number;
  code: number;
  /** Constants, unwind tables, and variables that have a value. */
  data: number;
  /** Variables that start as zeros, and take no room in the file. */
  zeroFill: number;
  debugInfo: number;
}

export interface LibraryRequest {
  readonly kind: "library" | "framework";
  /** As the object spells it: "z" for `-lz`, "Foundation", "libcmt.lib". */
  readonly name: string;
}

export interface Measurement {
  readonly sizes: Sizes;
  readonly platforms: readonly PlatformVersion[];
  readonly classes: readonly Omit<NamedClass, "methods">[];
  readonly categories: readonly NamedCategory[];
  readonly requests: readonly LibraryRequest[];
  readonly paths: readonly FoundPath[];
}

interface ObjectBytes {
  readonly bytes: Uint8Array;
  readonly place: string;
}

/** How the names of DWARF's and CodeView's sections start, in COFF and in WebAssembly. */
const DEBUG_SECTION = ".debug";

export function emptySizes(file: number): Sizes {
  return { file, code: 0, data: 0, zeroFill: 0, debugInfo: 0 };
}

export const MEASURE_OBJECTS: Task<readonly ObjectBytes[], Measurement[]> = {
  name: "measureObjects",
  run: (objects) => objects.map(measure),
};

function measure({ bytes, place }: ObjectBytes): Measurement {
  const sizes = emptySizes(bytes.length);
  const blank = { sizes, platforms: [], classes: [], categories: [], requests: [], paths: [] };
  switch (identify(bytes)) {
    case "macho":
      return { ...blank, ...measureMachO(new MachOObject(bytes, place), sizes) };
    case "elf":
      return { ...blank, ...measureElf(new ElfObject(bytes, place), sizes) };
    case "coff":
      return readCoffHeader(bytes, place).form === "object"
        ? { ...blank, ...measureCoff(new CoffObject(bytes, place), sizes) }
        : blank;
    case "wasm":
      return { ...blank, ...measureWasm(new WasmModule(bytes, place), sizes) };
    default:
      return blank;
  }
}

function measureMachO(object: MachOObject, sizes: Sizes): Omit<Measurement, "sizes"> {
  const regions: (Region | undefined)[] = [{ bytes: object.symbols.strings, home: "symbols", texture: "strings" }];
  for (const section of object.sections) {
    const role = machOSectionRole(section);
    if (role !== "other") sizes[role] += section.size;
    regions.push(sectionRegion(role, section.name, () => section.contents));
  }
  const options = object.linkerOptions.map((words) => words.map((word) => Buffer.from(word, "latin1").toString()));
  regions.push({ bytes: Buffer.from(options.flat().join("\0")), home: "load commands", texture: "literals" });
  return {
    platforms: object.platforms,
    ...listObjC(object),
    requests: options.flatMap(requestIn),
    paths: pathsIn(regions),
  };
}

function requestIn([flag = "", operand = ""]: readonly string[]): LibraryRequest[] {
  if (flag.endsWith("framework")) return [{ kind: "framework", name: operand }];
  const name = /^-(?:\w+-)?l(.+)$/.exec(flag + operand)?.[1];
  return name === undefined ? [] : [{ kind: "library", name }];
}

function listObjC(object: MachOObject): Pick<Measurement, "classes" | "categories"> {
  const metadata = new ObjCMetadata(object);
  const classes = metadata.classes();
  // A Swift class has a name for the runtime that its symbol does not spell.
  const nameOf = ({ symbol = "" }: ClassReference): string =>
    classes.find((each) => each.symbol === symbol)?.name ?? classNameOf(symbol);
  const methodsOf = ({ classMethods, instanceMethods }: ObjCCategory): string[] => [
    ...metadata.methods(classMethods).map(({ selector }) => `+${selector}`),
    ...metadata.methods(instanceMethods).map(({ selector }) => `-${selector}`),
  ];
  return {
    classes: classes.map(({ name, superclass, isSwift }) => ({
      name,
      superclass: superclass && nameOf(superclass),
      isSwift,
    })),
    categories: metadata
      .categories()
      .map((each) => ({ name: each.name, extended: nameOf(each.extended), methods: methodsOf(each) })),
  };
}

function measureElf(object: ElfObject, sizes: Sizes): Pick<Measurement, "requests" | "paths"> {
  const regions: (Region | undefined)[] = [
    { bytes: object.symbols.strings.bytes, home: "symbols", texture: "strings" },
  ];
  let libraries = "";
  for (let section = 1; section < object.sectionCount; section++) {
    const type = object.type(section);
    const role = elfSectionRole(type, object.sectionFlags(section), isDwarf(object, section));
    if (type === SHT_LLVM_DEPENDENT_LIBRARIES) libraries += bufferOf(object.contents(section)).toString();
    if (role !== "other") sizes[role] += object.size(section);
    if (role === "data" || role === "debugInfo") {
      regions.push(
        sectionRegion(role, role === "data" ? "" : object.name(section), () => plainContents(object, section)),
      );
    }
  }
  const names = libraries.split("\0").filter((name) => name !== "");
  return { requests: names.map((name) => ({ kind: "library", name })), paths: pathsIn(regions) };
}

function measureCoff(object: CoffObject, sizes: Sizes): Pick<Measurement, "requests" | "paths"> {
  const { sections } = object;
  const regions: (Region | undefined)[] = [];
  for (let section = 1; section <= sections.count; section++) {
    const [name, size] = [sections.name(section), sections.size(section)];
    if (sections.holdsCode(section)) {
      sizes.code += size;
      continue;
    }
    const role = sections.isMetadata(section) ? "debugInfo" : "data";
    if (sections.flags(section) & IMAGE_SCN_CNT_UNINITIALIZED_DATA) sizes.zeroFill += size;
    else if (role === "data" || name.startsWith(DEBUG_SECTION)) sizes[role] += size;
    regions.push(sectionRegion(role, name, () => sections.contents(section)));
  }
  const requests = readDirectives(object)
    .filter(({ option }) => option === "defaultlib")
    .map(({ argument }): LibraryRequest => ({ kind: "library", name: Buffer.from(argument, "latin1").toString() }));
  return { requests, paths: pathsIn(regions) };
}

/** An object spells out its zeros, so they count as data. */
function measureWasm(module: WasmModule, sizes: Sizes): Pick<Measurement, "paths"> {
  const { sections, bytes, linking } = module;
  const regions: (Region | undefined)[] = [];
  for (const { start, end } of linking === undefined ? [] : readSegmentContents(module)) {
    sizes.data += end - start;
    regions.push(sectionRegion("data", "", () => bytes.subarray(start, end)));
  }
  for (const { id, name = "", contents, end } of sections) {
    if (id === SectionId.Code) sizes.code += end - contents;
    if (name.startsWith(DEBUG_SECTION)) sizes.debugInfo += end - contents;
    regions.push(sectionRegion("debugInfo", name, () => bytes.subarray(contents, end)));
  }
  return { paths: pathsIn(regions) };
}
