// What a slice gives the Objective-C runtime, by name, and which of it belongs to the API.
import { append } from "../../collections/lists-by-key.js";
import { bytesOf } from "../../formats/bytes.js";
import { CLASS_SYMBOL_PREFIX, classNameOf, type ObjCLists, ObjCMetadata } from "../../formats/macho/objc-metadata.js";
import { namesInType } from "../../formats/macho/objc-types.js";
import { MachOObject } from "../../formats/macho/read.js";
import { isObjCSection } from "../../formats/macho/section.js";
import { ObjCImage, type ObjCMember } from "../../model/objc-image.js";
import { type Resolution, Scope, staysGlobal } from "../../model/resolution.js";

const CLASS_SYMBOL = bytesOf(CLASS_SYMBOL_PREFIX);

/** What a class, a category or a protocol declares. */
export interface Declarations {
  readonly selectors: readonly string[];
  readonly adopted: readonly string[];
  /** The protocols in the types of its properties, and for a protocol in those of its methods. */
  readonly mentioned: readonly string[];
}

export interface ClassEntry extends Declarations {
  readonly name: string;
  readonly superclass: string | undefined;
  readonly isKept: boolean;
  readonly isSwift: boolean;
}

export interface CategoryEntry extends Declarations {
  readonly name: string;
  readonly className: string;
}

export interface ProtocolEntry extends Declarations {
  readonly name: string;
  readonly isKept: boolean;
  readonly isSwift: boolean;
}

export class Inventory {
  readonly classes = new Map<string, ClassEntry>();
  readonly protocols = new Map<string, ProtocolEntry>();
  /** By the name of the class that they extend. */
  readonly categories = new Map<string, CategoryEntry[]>();
  /** The selectors that the code mentions, apart from those in the names of stubs. */
  readonly referencedSelectors = new Set<string>();
  readonly importedClasses: string[] = [];
  /** The members that have any Objective-C metadata, by position. */
  readonly positions = new Set<number>();
  private readonly image: ObjCImage;

  constructor(private readonly resolution: Resolution) {
    this.image = new ObjCImage(resolution);
    const owners = new Map(this.image.members.map((owner) => [owner.member, owner]));
    resolution.objects.forEach(({ member }, position) => {
      const owner = owners.get(member);
      const metadata = owner?.metadata ?? new ObjCMetadata(new MachOObject(member.bytes, member.place));
      if (!metadata.object.sections.some(isObjCSection)) return;
      this.positions.add(position);
      if (owner !== undefined) this.addClasses(owner);
      this.addProtocols(metadata);
      for (const { text } of metadata.selectorReferences()) this.referencedSelectors.add(text);
    });
    const { names, columns } = resolution;
    for (let id = 0; id < names.count; id++) {
      const isImportedClass = columns.scope[id] === Scope.Imported && names.startsWith(id, CLASS_SYMBOL);
      if (isImportedClass) this.importedClasses.push(classNameOf(names.text(id)));
    }
  }

  /** The class and its superclasses, up to the first that comes from elsewhere. */
  lineageOf(name: string): string[] {
    const lineage = new Set([name]);
    for (const each of lineage) lineage.add(this.classes.get(each)?.superclass ?? each);
    return [...lineage];
  }

  /** Those of the class and of its categories, as far as the library has them. */
  declarationsOf(className: string): Declarations[] {
    return [this.classes.get(className) ?? [], this.categories.get(className) ?? []].flat();
  }

  /** These protocols, and all that `next` leads to from them. */
  closure(protocols: readonly string[], next: (protocol: ProtocolEntry) => readonly string[]): Set<string> {
    const reached = new Set(protocols);
    for (const name of reached) {
      const protocol = this.protocols.get(name);
      if (protocol !== undefined) for (const each of next(protocol)) reached.add(each);
    }
    return reached;
  }

  private addClasses(owner: ObjCMember): void {
    const { metadata } = owner;
    for (const definition of owner.classes) {
      const { name, symbol, isSwift } = definition;
      const superclass = definition.superclass && this.image.nameOf(owner, definition.superclass);
      const entry = { ...declarations(metadata, definition), name, superclass, isSwift, isKept: this.isKept(symbol) };
      // Several members can have a class of one name, if it is local in some. The name then changes for all or for none.
      if (entry.isKept || !this.classes.has(name)) this.classes.set(name, entry);
    }
    for (const category of metadata.categories()) {
      const className = this.image.nameOf(owner, category.extended);
      append(this.categories, className, { ...declarations(metadata, category), name: category.name, className });
    }
  }

  private addProtocols(metadata: ObjCMetadata): void {
    for (const protocol of metadata.protocols()) {
      const { name, symbol } = protocol;
      const isSwift = name.startsWith("_Tt") || symbol?.startsWith("__PROTOCOL_") === true;
      const known = this.protocols.get(name);
      if (known !== undefined && (known.isSwift || !isSwift)) continue;
      const own = declarations(metadata, protocol);
      const mentioned = [
        ...own.mentioned,
        ...metadata.typeEncodingsOf(protocol).flatMap(({ text }) => namesInType(text, "protocol")),
      ];
      this.protocols.set(name, {
        ...own,
        mentioned,
        name,
        isSwift,
        isKept: known?.isKept === true || this.isKept(symbol),
      });
    }
  }

  private isKept(symbol: string | undefined): boolean {
    const id = this.image.idOf(symbol);
    return id !== undefined && staysGlobal(this.resolution.columns.scope[id]);
  }
}

function declarations(metadata: ObjCMetadata, lists: ObjCLists): Declarations {
  return {
    selectors: metadata.methodsOf(lists).map(({ selector }) => selector),
    adopted: metadata.protocolsOf(lists),
    mentioned: metadata.propertiesOf(lists).flatMap(({ attributes }) => namesInType(attributes.text, "protocol")),
  };
}
