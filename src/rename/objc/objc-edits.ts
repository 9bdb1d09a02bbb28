// What the workers are told of a slice's Objective-C names.

/** Each map has the new names by the old. */
export interface ObjCEdits {
  readonly classes: ReadonlyMap<string, string>;
  readonly protocols: ReadonlyMap<string, string>;
  readonly selectors: ReadonlyMap<string, string>;
  /** By position: the literals of that member that spell a name and follow it. */
  readonly literals: ReadonlyMap<number, ReadonlyMap<string, string>>;
}
