// What the workers are told of a slice's Objective-C names.
import { renameInType } from "../../formats/macho/objc-types.js";

/** Each map has the new names by the old. */
export interface ObjCEdits {
  readonly classes: ReadonlyMap<string, string>;
  readonly protocols: ReadonlyMap<string, string>;
  readonly selectors: ReadonlyMap<string, string>;
  /** By position: the literals of that member that spell a name and follow it. */
  readonly literals: ReadonlyMap<number, ReadonlyMap<string, string>>;
}

/** The type encoding with the new names. */
export function retype(encoding: string, { classes, protocols }: Pick<ObjCEdits, "classes" | "protocols">): string {
  return renameInType(encoding, (kind, name) => (kind === "class" ? classes : protocols).get(name));
}
