// Reads the Objective-C classes and categories of a linked image. The structures are those that objc-metadata.ts reads
// from an object, but here a pointer is an address or a bind, where there it is a relocation.
import { malformed } from "../../messages/errors.js";
import { alignUp } from "../align.js";
import type { ImageMemory } from "./image-memory.js";
import { classNameOf } from "./objc-metadata.js";

/** Counted in pointers: from the start of `objc_class` and `category_t`, and from the first pointer of `class_ro_t`. */
const FIELD = { isa: 0, superclass: 1, data: 4, className: 1, baseMethods: 2 } as const;
const CATEGORY_FIELD = { name: 0, cls: 1, instanceMethods: 2, classMethods: 3 } as const;
const CLASS_RO_HEADER = 12;
/** Swift marks its classes in the low two bits of `data`. */
const DATA_ALIGNMENT = 4;
const METHOD_LIST = { count: 4, first: 8, ENTSIZE_MASK: 0xfffc, SMALL_METHODS: 0x80000000 } as const;

export interface NamedClass {
  /** What the runtime knows it by. */
  readonly name: string;
  /** Undefined for a root class. */
  readonly superclass?: string;
  readonly isSwift: boolean;
  /** Selectors after their signs, as in `-init` and `+load`. */
  readonly methods: readonly string[];
}

export interface NamedCategory {
  readonly name: string;
  /** The class that it adds to. */
  readonly extended: string;
  readonly methods: readonly string[];
}

export class ImageObjC {
  /** Lists that overlap could otherwise hold the square of the file's size. */
  private methodsLeft: number;

  constructor(private readonly memory: ImageMemory) {
    this.methodsLeft = memory.image.source.size;
  }

  classes(): NamedClass[] {
    return this.classesIn("__objc_classlist");
  }

  /** The names of those that have `+load`. The runtime takes them as they are listed, but each after its superclasses. */
  loadingClasses(): string[] {
    const waiting = new Map(this.classes().map((each) => [each.name, each]));
    return this.classesIn("__objc_nlclslist").flatMap(({ name }) => {
      const lineage: NamedClass[] = [];
      for (let next = waiting.get(name); next !== undefined; next = waiting.get(next.superclass ?? "")) {
        waiting.delete(next.name);
        lineage.unshift(next);
      }
      return lineage.filter(({ methods }) => methods.includes("+load")).map((each) => each.name);
    });
  }

  /** A linker merges most categories on the image's own classes into them. */
  categories(): NamedCategory[] {
    return this.listed("__objc_catlist", "__objc_catlist2").map((at) => ({
      name: this.memory.string(this.follow(at, CATEGORY_FIELD.name)) ?? "",
      extended: this.referredClass(at, CATEGORY_FIELD.cls) ?? "",
      methods: [
        ...this.methods(this.follow(at, CATEGORY_FIELD.classMethods), "+"),
        ...this.methods(this.follow(at, CATEGORY_FIELD.instanceMethods), "-"),
      ],
    }));
  }

  private classesIn(list: string): NamedClass[] {
    return this.listed(list).flatMap((at) => {
      const name = this.nameOfClass(at);
      if (name === undefined) return [];
      const metaclass = this.follow(at, FIELD.isa);
      const [own, meta] = [at, metaclass].map((each) => this.follow(this.readOnlyPointers(each), FIELD.baseMethods));
      return {
        name,
        superclass: this.referredClass(at, FIELD.superclass),
        isSwift: (this.follow(at, FIELD.data) ?? 0) % DATA_ALIGNMENT !== 0,
        methods: [...this.methods(meta, "+"), ...this.methods(own, "-")],
      };
    });
  }

  private listed(...names: string[]): number[] {
    const { sections, pointerSize, isEncrypted } = this.memory.image;
    return sections
      .filter(({ name }) => names.includes(name) && !isEncrypted)
      .flatMap((section) => this.memory.entriesOf(section, pointerSize))
      .flatMap((entry) => this.follow(entry, 0) ?? []);
  }

  private methods(list: number | undefined, sign: string): string[] {
    if (list === undefined) return [];
    const { memory } = this;
    const flags = memory.int32(list) ?? 0;
    const count = (memory.int32(list + METHOD_LIST.count) ?? 0) >>> 0;
    if ((this.methodsLeft -= count) < 0) throw malformed(memory.image.place, "an Objective-C method list is too long");
    return Array.from({ length: count }, (_, i) => {
      const method = list + METHOD_LIST.first + i * (flags & METHOD_LIST.ENTSIZE_MASK);
      // A small method holds the distance to a selector reference.
      const pointerToName = flags & METHOD_LIST.SMALL_METHODS ? method + (memory.int32(method) ?? 0) : method;
      return memory.string(this.follow(pointerToName, 0));
    }).flatMap((selector) => (selector === undefined ? [] : sign + selector));
  }

  private referredClass(structure: number, field: number): string | undefined {
    const { address, symbol } = this.memory.pointer(structure + field * this.memory.image.pointerSize);
    return this.nameOfClass(address) ?? (symbol === undefined ? undefined : classNameOf(symbol));
  }

  private nameOfClass(objcClass: number | undefined): string | undefined {
    return this.memory.string(this.follow(this.readOnlyPointers(objcClass), FIELD.className));
  }

  private readOnlyPointers(objcClass: number | undefined): number | undefined {
    const data = this.follow(objcClass, FIELD.data);
    return data && data - (data % DATA_ALIGNMENT) + alignUp(CLASS_RO_HEADER, this.memory.image.pointerSize);
  }

  private follow(structure: number | undefined, field: number): number | undefined {
    return structure && this.memory.pointer(structure + field * this.memory.image.pointerSize).address;
  }
}
