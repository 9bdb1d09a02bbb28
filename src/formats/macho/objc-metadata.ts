// Reads the classes and categories that an object gives the Objective-C runtime. The structures are those of objc4's
// objc-runtime-new.h, and the fields have its names.
import { alignUp } from "../align.js";
import { advance, type Location, PointerReader } from "./pointers.js";
import type { MachOObject } from "./read.js";

export const CLASS_SYMBOL_PREFIX = "_OBJC_CLASS_$_";
const CATEGORY_LISTS = ["__objc_catlist", "__objc_catlist2"];

// The fields of `objc_class`, `category_t` and `method_t`, counted in pointers.
const CLASS = { isa: 0, superclass: 1, data: 4 } as const;
const CATEGORY = { name: 0, cls: 1, instanceMethods: 2, classMethods: 3 } as const;
const METHOD = { name: 0 } as const;
/** The pointers of `class_ro_t`. Three 32-bit fields come before them, padded to a pointer's size. */
const CLASS_RO = { name: 1, baseMethods: 2 } as const;
const CLASS_RO_HEADER = 12;
/** Swift marks its classes in the low bits of `data`. */
const FAST_IS_SWIFT_MASK = 3;

const METHOD_LIST = { entsizeAndFlags: 0, count: 4, first: 8 } as const;
const ENTSIZE_MASK = 0xfffc;
/** The methods hold 32-bit distances, and a name is reached through a selector reference. */
const SMALL_METHODS = 0x80000000;

/** How metadata refers to a class: by where it lies in this object, by its symbol, or both. */
export interface ClassReference {
  readonly location?: Location;
  readonly symbol?: string;
}

export interface ObjCMethod {
  readonly selector: string;
  /** Where its `method_t` lies. */
  readonly location: Location;
}

interface Methods {
  readonly instanceMethods: Location | undefined;
  readonly classMethods: Location | undefined;
}

export interface ObjCClass extends ClassReference, Methods {
  readonly location: Location;
  /** What the runtime knows it by, which need not be in its symbol: Swift's are like `_TtC3Sdk6Plugin`. */
  readonly name: string;
  readonly nameLocation: Location;
  /** Undefined for a root class. */
  readonly superclass: ClassReference | undefined;
  readonly isSwift: boolean;
}

export interface ObjCCategory extends Methods {
  readonly name: string;
  readonly extended: ClassReference;
}

export class ObjCMetadata {
  private readonly reader: PointerReader;
  private readonly pointerSize: number;

  constructor(readonly object: MachOObject) {
    this.reader = new PointerReader(object);
    this.pointerSize = object.pointerSize;
  }

  classes(): ObjCClass[] {
    return this.listed("__objc_classlist").flatMap((at) => this.readClass(at) ?? []);
  }

  /** Those that the runtime sets up when the image loads, which includes all that have `+load`. */
  nonLazyClasses(): ObjCClass[] {
    return this.listed("__objc_nlclslist").flatMap((at) => this.readClass(at) ?? []);
  }

  categories(): ObjCCategory[] {
    return this.listed(...CATEGORY_LISTS).flatMap((at) => this.readCategory(at) ?? []);
  }

  nonLazyCategories(): ObjCCategory[] {
    return this.listed("__objc_nlcatlist").flatMap((at) => this.readCategory(at) ?? []);
  }

  methods(list: Location | undefined): ObjCMethod[] {
    if (list === undefined) return [];
    const { reader } = this;
    const flags = reader.uint32(advance(list, METHOD_LIST.entsizeAndFlags)) ?? 0;
    const stride = flags & ENTSIZE_MASK;
    if (stride === 0) return [];
    const room = (list.section.contents.length - list.offset - METHOD_LIST.first) / stride;
    const count = Math.min(reader.uint32(advance(list, METHOD_LIST.count)) ?? 0, room);
    return Array.from({ length: count }, (_, i) => advance(list, METHOD_LIST.first + i * stride)).flatMap(
      (location) => {
        const pointerToName = flags & SMALL_METHODS ? reader.relativePointer(location) : location;
        const selector = reader.string(this.follow(pointerToName, METHOD.name));
        return selector === undefined ? [] : { selector, location };
      },
    );
  }

  private listed(...sections: string[]): Location[] {
    return this.reader.entriesOf(sections, this.pointerSize).flatMap((entry) => this.follow(entry, 0) ?? []);
  }

  private readClass(location: Location): ObjCClass | undefined {
    const pointers = this.readOnlyPointers(location);
    const nameLocation = this.follow(pointers, CLASS_RO.name);
    const name = this.reader.string(nameLocation);
    if (name === undefined || nameLocation === undefined) return undefined;
    return {
      location,
      symbol: this.symbolName(this.reader.symbolAt(location)),
      name,
      nameLocation,
      superclass: this.classReference(location, CLASS.superclass),
      isSwift: ((this.follow(location, CLASS.data)?.offset ?? 0) & FAST_IS_SWIFT_MASK) !== 0,
      instanceMethods: this.follow(pointers, CLASS_RO.baseMethods),
      classMethods: this.follow(this.readOnlyPointers(this.follow(location, CLASS.isa)), CLASS_RO.baseMethods),
    };
  }

  private readCategory(location: Location): ObjCCategory | undefined {
    const extended = this.classReference(location, CATEGORY.cls);
    if (extended === undefined) return undefined;
    return {
      name: this.reader.string(this.follow(location, CATEGORY.name)) ?? "",
      extended,
      instanceMethods: this.follow(location, CATEGORY.instanceMethods),
      classMethods: this.follow(location, CATEGORY.classMethods),
    };
  }

  /** Where the pointers of a class's `class_ro_t` start. */
  private readOnlyPointers(objcClass: Location | undefined): Location | undefined {
    const data = this.follow(objcClass, CLASS.data);
    return data && advance(data, alignUp(CLASS_RO_HEADER, this.pointerSize) - (data.offset & FAST_IS_SWIFT_MASK));
  }

  private classReference(structure: Location, field: number): ClassReference | undefined {
    const pointee = this.reader.pointer(advance(structure, field * this.pointerSize));
    if (pointee === undefined) return undefined;
    const { location } = pointee;
    return { location, symbol: this.symbolName(location ? this.reader.symbolAt(location) : pointee.symbol) };
  }

  private symbolName(symbol: number | undefined): string | undefined {
    return symbol === undefined ? undefined : this.object.symbols.name(symbol);
  }

  private follow(structure: Location | undefined, field: number): Location | undefined {
    return structure && this.reader.pointer(advance(structure, field * this.pointerSize))?.location;
  }
}

/** The name of a class that is known only by its symbol. */
export function classNameOf(symbol: string): string {
  return symbol.startsWith(CLASS_SYMBOL_PREFIX) ? symbol.slice(CLASS_SYMBOL_PREFIX.length) : symbol;
}

/** Whether ld64's `-ObjC` loads the object even if it defines no class symbol. */
export function hasCategoriesOrSwift({ sections }: MachOObject): boolean {
  return sections.some(
    ({ segment, name, size }) =>
      size > 0 && (CATEGORY_LISTS.includes(name) || (segment === "__TEXT" && name.startsWith("__swift"))),
  );
}
