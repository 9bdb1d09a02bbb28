// Reads the classes, categories and protocols that an object gives the Objective-C runtime. The structures are those of
// objc4's objc-runtime-new.h, and the fields have its names.
import { alignUp } from "../align.js";
import { startsWith } from "../bytes.js";
import { HAS_CATEGORY_CLASS_PROPERTIES, IMAGE_INFO } from "./image-info.js";
import { advance, type Location, PointerReader } from "./pointers.js";
import type { MachOObject } from "./read.js";
import { isImageInfo } from "./section.js";

export const CLASS_SYMBOL_PREFIX = "_OBJC_CLASS_$_";
const EXCEPTION_TYPE_PREFIX = "_OBJC_EHTYPE_$_";
const CATEGORY_LISTS = ["__objc_catlist", "__objc_catlist2"];

/** The symbols of a protocol, of its entry in the list, and of a reference to it. Older compilers start them with "l". */
export const PROTOCOL_SYMBOL =
  /^(?:[_l]_OBJC_(?:PROTOCOL|LABEL_PROTOCOL|PROTOCOL_REFERENCE)_\$_|__PROTOCOL_(?![A-Z_]+_))(.+)$/;

// The fields of `objc_class`, `category_t`, `method_t`, `ivar_t` and `property_t`, counted in pointers.
const CLASS = { isa: 0, superclass: 1, data: 4 } as const;
const CATEGORY = {
  name: 0,
  cls: 1,
  instanceMethods: 2,
  classMethods: 3,
  protocols: 4,
  instanceProperties: 5,
  classProperties: 6,
} as const;
const METHOD = { name: 0, types: 1 } as const;
const IVAR = { type: 2 } as const;
const PROPERTY = { name: 0, attributes: 1 } as const;
/** `objc_typeinfo`, of objc-exception.mm. */
const TYPEINFO = { name: 1 } as const;
/** The pointers of `class_ro_t`. Three 32-bit fields come before them, padded to a pointer's size. */
const CLASS_RO = { name: 1, baseMethods: 2, baseProtocols: 3, ivars: 4, baseProperties: 6 } as const;
const CLASS_RO_HEADER = 12;
/** `protocol_t` has its 32-bit `size` and `flags` after these pointers, and then as much of the tail as its size says. */
const PROTOCOL = {
  mangledName: 1,
  protocols: 2,
  instanceMethods: 3,
  classMethods: 4,
  optionalInstanceMethods: 5,
  optionalClassMethods: 6,
  instanceProperties: 7,
  size: 8,
} as const;
const PROTOCOL_SIZE_AND_FLAGS = 8;
const PROTOCOL_TAIL = { extendedMethodTypes: 0, classProperties: 2 } as const;
/** Swift marks its classes in the low bits of `data`. */
const FAST_IS_SWIFT_MASK = 3;

/** `entsize_list_tt`, which holds methods, ivars or properties. */
const LIST = { entsizeAndFlags: 0, count: 4, first: 8 } as const;
const ENTSIZE_MASK = 0xfffc;
/** The methods hold 32-bit distances, and a name is reached through a selector reference. */
const SMALL_METHODS = 0x80000000;
const SMALL_METHOD = { name: 0, types: 4 } as const;

/** A field that leads to a string. */
export interface StringField {
  readonly field: Location;
  readonly text: string;
}

/** How metadata refers to a class: by where it lies in this object, by its symbol, or both. */
export interface ClassReference {
  readonly location?: Location;
  readonly symbol?: string;
}

export interface ObjCMethod {
  readonly selector: string;
  /** Where its `method_t` lies. */
  readonly location: Location;
  /** The pointer to the selector's name. For a small method that is its selector reference. */
  readonly nameField: Location;
}

export interface ObjCProperty {
  readonly name: string;
  readonly attributes: StringField;
}

/** Where the lists lie that a class, a category and a protocol all have. */
export interface ObjCLists {
  readonly instanceMethods: Location | undefined;
  readonly classMethods: Location | undefined;
  readonly protocols: Location | undefined;
  readonly instanceProperties: Location | undefined;
  readonly classProperties: Location | undefined;
}

export interface ObjCClass extends ClassReference, ObjCLists {
  readonly location: Location;
  /** What the runtime knows it by, which need not be in its symbol: Swift's are like `_TtC3Sdk6Plugin`. */
  readonly name: string;
  readonly nameLocation: Location;
  /** The class and its metaclass each point to the name. */
  readonly nameFields: readonly Location[];
  readonly ivars: Location | undefined;
  /** Undefined for a root class. */
  readonly superclass: ClassReference | undefined;
  readonly isSwift: boolean;
}

export interface ObjCCategory extends ObjCLists {
  readonly name: string;
  readonly extended: ClassReference;
}

/** Every object that adopts a protocol or mentions it in `@protocol()` holds a copy of it, whoever declared it. */
export interface ObjCProtocol extends ObjCLists {
  readonly name: string;
  readonly nameField: Location;
  readonly symbol: string | undefined;
  readonly optionalInstanceMethods: Location | undefined;
  readonly optionalClassMethods: Location | undefined;
  /** An array with one more type encoding for each method, in which objects have their classes and protocols. */
  readonly extendedMethodTypes: Location | undefined;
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

  protocols(): ObjCProtocol[] {
    return this.listed("__objc_protolist").flatMap((at) => this.readProtocol(at) ?? []);
  }

  /** The selectors that the code sends or mentions, apart from those that it sends through a stub. */
  selectorReferences(): StringField[] {
    return this.reader.entriesOf(["__objc_selrefs"], this.pointerSize).flatMap((at) => this.stringField(at, 0) ?? []);
  }

  /** The class names in the type infos that `@catch` uses. Any object that catches a class may hold a copy. */
  exceptionTypeNames(): StringField[] {
    const { symbols } = this.object;
    const names: StringField[] = [];
    for (let i = 0; i < symbols.count; i++) {
      if (!startsWith(symbols.strings, EXCEPTION_TYPE_PREFIX, symbols.nameOffset(i))) continue;
      const name = this.stringField(this.reader.locationOf(i), TYPEINFO.name);
      if (name !== undefined) names.push(name);
    }
    return names;
  }

  methods(list: Location | undefined): ObjCMethod[] {
    const isSmall = this.holdsSmallMethods(list);
    return this.entries(list).flatMap((location) => {
      const pointer = isSmall ? this.reader.relativePointer(advance(location, SMALL_METHOD.name)) : location;
      const name = this.stringField(pointer, METHOD.name);
      return name === undefined ? [] : { selector: name.text, location, nameField: name.field };
    });
  }

  /** Those of every list, for the class and for its instances, required or optional. */
  methodsOf(owner: ObjCLists | ObjCProtocol): ObjCMethod[] {
    return methodListsOf(owner).flatMap((list) => this.methods(list));
  }

  propertiesOf({ instanceProperties, classProperties }: ObjCLists): ObjCProperty[] {
    return [...this.entries(instanceProperties), ...this.entries(classProperties)].flatMap((at) => {
      const [name, attributes] = [this.stringField(at, PROPERTY.name), this.stringField(at, PROPERTY.attributes)];
      return name && attributes ? { name: name.text, attributes } : [];
    });
  }

  /** The names of the protocols that it adopts itself. A `protocol_list_t` is a pointer-sized count, then pointers. */
  protocolsOf({ protocols: list }: ObjCLists): string[] {
    if (list === undefined) return [];
    const entries = this.array(advance(list, this.pointerSize), this.reader.uint32(list) ?? 0, this.pointerSize);
    return entries.flatMap((entry) => {
      const { location, symbol } = this.reader.pointer(entry) ?? {};
      const name = this.stringField(location, PROTOCOL.mangledName)?.text;
      return name ?? PROTOCOL_SYMBOL.exec(this.symbolName(symbol) ?? "")?.[1] ?? [];
    });
  }

  /** The type encodings of its methods and its ivars. Those of its properties are among their attributes. */
  typeEncodingsOf(owner: ObjCClass | ObjCCategory | ObjCProtocol): StringField[] {
    const ofMethods = methodListsOf(owner).flatMap((list) => {
      const isSmall = this.holdsSmallMethods(list);
      return this.entries(list).map((at) => (isSmall ? this.smallTypes(at) : this.stringField(at, METHOD.types)));
    });
    const ofIvars = "ivars" in owner ? this.entries(owner.ivars).map((at) => this.stringField(at, IVAR.type)) : [];
    const array = "extendedMethodTypes" in owner ? owner.extendedMethodTypes : undefined;
    const extended = ofMethods.map((_, i) => this.stringField(array, i));
    return [...ofMethods, ...ofIvars, ...extended].filter((each) => each !== undefined);
  }

  private smallTypes(method: Location): StringField | undefined {
    const field = advance(method, SMALL_METHOD.types);
    const text = this.reader.string(this.reader.relativePointer(field));
    return text === undefined ? undefined : { field, text };
  }

  private holdsSmallMethods(list: Location | undefined): boolean {
    return list !== undefined && ((this.reader.uint32(advance(list, LIST.entsizeAndFlags)) ?? 0) & SMALL_METHODS) !== 0;
  }

  private entries(list: Location | undefined): Location[] {
    if (list === undefined) return [];
    const stride = (this.reader.uint32(advance(list, LIST.entsizeAndFlags)) ?? 0) & ENTSIZE_MASK;
    const count = this.reader.uint32(advance(list, LIST.count)) ?? 0;
    return stride === 0 ? [] : this.array(advance(list, LIST.first), count, stride);
  }

  /** As many of the elements as their section holds. */
  private array(first: Location, count: number, stride: number): Location[] {
    const room = (first.section.contents.length - first.offset) / stride;
    return Array.from({ length: Math.min(count, room) }, (_, i) => advance(first, i * stride));
  }

  private listed(...sections: string[]): Location[] {
    return this.reader.entriesOf(sections, this.pointerSize).flatMap((entry) => this.follow(entry, 0) ?? []);
  }

  private readClass(location: Location): ObjCClass | undefined {
    const pointers = this.readOnlyPointers(location);
    const metaPointers = this.readOnlyPointers(this.follow(location, CLASS.isa));
    const nameLocation = this.follow(pointers, CLASS_RO.name);
    const name = this.reader.string(nameLocation);
    if (name === undefined || nameLocation === undefined) return undefined;
    return {
      location,
      symbol: this.symbolName(this.reader.symbolAt(location)),
      name,
      nameLocation,
      nameFields: [pointers, metaPointers].flatMap((each) => this.stringField(each, CLASS_RO.name)?.field ?? []),
      ivars: this.follow(pointers, CLASS_RO.ivars),
      superclass: this.classReference(location, CLASS.superclass),
      isSwift: ((this.follow(location, CLASS.data)?.offset ?? 0) & FAST_IS_SWIFT_MASK) !== 0,
      instanceMethods: this.follow(pointers, CLASS_RO.baseMethods),
      classMethods: this.follow(metaPointers, CLASS_RO.baseMethods),
      protocols: this.follow(pointers, CLASS_RO.baseProtocols),
      instanceProperties: this.follow(pointers, CLASS_RO.baseProperties),
      classProperties: this.follow(metaPointers, CLASS_RO.baseProperties),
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
      protocols: this.follow(location, CATEGORY.protocols),
      instanceProperties: this.follow(location, CATEGORY.instanceProperties),
      classProperties: this.categoriesHaveClassProperties()
        ? this.follow(location, CATEGORY.classProperties)
        : undefined,
    };
  }

  /** Otherwise a `category_t` ends before that field. */
  private categoriesHaveClassProperties(): boolean {
    const section = this.object.sections.find(isImageInfo);
    const flags = section && this.reader.uint32({ section, offset: IMAGE_INFO.flags });
    return ((flags ?? 0) & HAS_CATEGORY_CLASS_PROPERTIES) !== 0;
  }

  private readProtocol(location: Location): ObjCProtocol | undefined {
    const { pointerSize } = this;
    const name = this.stringField(location, PROTOCOL.mangledName);
    if (name === undefined) return undefined;
    const size = this.reader.uint32(advance(location, PROTOCOL.size * pointerSize)) ?? 0;
    const tail = PROTOCOL.size * pointerSize + PROTOCOL_SIZE_AND_FLAGS;
    const inTail = (field: number): Location | undefined =>
      tail + field * pointerSize < size ? this.follow(advance(location, tail), field) : undefined;
    return {
      name: name.text,
      nameField: name.field,
      symbol: this.symbolName(this.reader.symbolAt(location)),
      protocols: this.follow(location, PROTOCOL.protocols),
      instanceMethods: this.follow(location, PROTOCOL.instanceMethods),
      classMethods: this.follow(location, PROTOCOL.classMethods),
      optionalInstanceMethods: this.follow(location, PROTOCOL.optionalInstanceMethods),
      optionalClassMethods: this.follow(location, PROTOCOL.optionalClassMethods),
      instanceProperties: this.follow(location, PROTOCOL.instanceProperties),
      classProperties: inTail(PROTOCOL_TAIL.classProperties),
      extendedMethodTypes: inTail(PROTOCOL_TAIL.extendedMethodTypes),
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

  private stringField(structure: Location | undefined, index: number): StringField | undefined {
    const text = this.reader.string(this.follow(structure, index));
    return structure && text !== undefined ? { field: advance(structure, index * this.pointerSize), text } : undefined;
  }

  private follow(structure: Location | undefined, field: number): Location | undefined {
    return structure && this.reader.pointer(advance(structure, field * this.pointerSize))?.location;
  }
}

function methodListsOf(owner: ObjCLists | ObjCProtocol): (Location | undefined)[] {
  const optional = "optionalClassMethods" in owner ? [owner.optionalInstanceMethods, owner.optionalClassMethods] : [];
  return [owner.instanceMethods, owner.classMethods, ...optional];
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
