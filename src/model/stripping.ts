// What a link reports of --dead-strip and --strip-names, for the map and for --no-undefined.
import type { Member } from "./member.js";

export interface DeadCode {
  /** The bytes of code and data that went, for each member. Debug info, symbols and relocations are not counted. */
  readonly bytes: ReadonlyMap<Member, number>;
  /** The imports that only dead code needed, which the output no longer has. */
  readonly imports: ReadonlySet<string>;
}

/** A symbol of the output that has another name than it had in its member. Both are spelled as the objects spell them. */
export interface RenamedSymbol {
  readonly name: string;
  readonly newName: string;
  /** `LIB@OBJ` */
  readonly member: string;
}
