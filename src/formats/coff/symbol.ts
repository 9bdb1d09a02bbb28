/** An external symbol of a COFF member. A "weak" one yields to another definition: an alias, or one in a COMDAT. */
export interface CoffSymbol {
  readonly name: Uint8Array;
  readonly kind: "defined" | "common" | "weak" | "undefined" | "weak-undefined";
}
