// What a job reports of the names that it changed, apart from symbols, which only the map lists.

export interface RenamedName {
  readonly name: string;
  readonly newName: string;
}

export interface RenamedObjCName extends RenamedName {
  readonly kind: "class" | "protocol" | "selector";
}

/** A hidden name that the Objective-C runtime still sees as it was. */
export interface UnchangedObjCName {
  readonly kind: "class" | "protocol" | "category" | "selector";
  readonly name: string;
  readonly reason: string;
}

export interface Renaming {
  /** The one that was given, or the one that was derived from the kept names. */
  readonly prefix: string;
  /** The sections of the linker sets that became private. */
  readonly linkerSets: readonly RenamedName[];
  readonly objCRenamed: readonly RenamedObjCName[];
  readonly objCLeft: readonly UnchangedObjCName[];
}
