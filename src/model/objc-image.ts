// The Objective-C classes and categories of the merged members, with their references to each other resolved.
import { bytesOf } from "../formats/bytes.js";
import { classNameOf, type ClassReference, type ObjCClass, ObjCMetadata } from "../formats/macho/objc-metadata.js";
import { MachOObject } from "../formats/macho/read.js";
import type { LoadedMember } from "./member.js";
import { NO_DEFINER, type Resolution } from "./resolution.js";

export interface ObjCMember {
  readonly member: LoadedMember;
  readonly metadata: ObjCMetadata;
  readonly classes: readonly ObjCClass[];
}

export interface MergedClass {
  readonly owner: ObjCMember;
  readonly definition: ObjCClass;
}

export class ObjCImage {
  /** By position, less the members that have neither classes nor categories. */
  readonly members: readonly ObjCMember[];
  private readonly byMember: ReadonlyMap<LoadedMember, ObjCMember>;

  constructor(private readonly resolution: Resolution) {
    this.members = resolution.objects.flatMap(({ member }) => {
      const { summary, bytes, place } = member;
      if (summary.format !== "macho" || !(summary.definesTypes || summary.registersWithRuntime)) return [];
      const metadata = new ObjCMetadata(new MachOObject(bytes, place));
      return { member, metadata, classes: metadata.classes() };
    });
    this.byMember = new Map(this.members.map((each) => [each.member, each]));
  }

  /** The class that a member means, or undefined if it comes from outside the library. */
  find(from: ObjCMember, { location, symbol }: ClassReference): MergedClass | undefined {
    const owner = location === undefined ? this.definerOf(symbol) : from;
    const definition = owner?.classes.find((each) =>
      location === undefined
        ? each.symbol === symbol
        : each.location.section === location.section && each.location.offset === location.offset,
    );
    return owner && definition && { owner, definition };
  }

  nameOf(from: ObjCMember, reference: ClassReference): string {
    return this.find(from, reference)?.definition.name ?? classNameOf(reference.symbol ?? "");
  }

  /** The number of a global name that a merged member defines. */
  idOf(symbol = ""): number | undefined {
    const { names, columns } = this.resolution;
    const bytes = bytesOf(symbol);
    const id = names.find(bytes, 0, bytes.length);
    return id >= 0 && columns.definer[id] !== NO_DEFINER ? id : undefined;
  }

  private definerOf(symbol: string | undefined): ObjCMember | undefined {
    const { objects, columns } = this.resolution;
    const id = this.idOf(symbol);
    return id === undefined ? undefined : this.byMember.get(objects[columns.definer[id]].member);
  }
}
