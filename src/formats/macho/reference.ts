// A relocation seen as a reference from one place of an object to another, with the means to make it lead elsewhere.
import type { DraftSection } from "./object-draft.js";
import type { Location } from "./pointers.js";

interface Ends {
  readonly field: Location;
  readonly target: Location;
  /** It is a difference whose other term may have been folded into the field, so `target` is only the likely one. */
  readonly isInexact?: boolean;
}

// In both forms, `site` is the draft of the section that holds the field.

export interface SymbolReference extends Ends {
  /** Makes it lead to the very address of another symbol. */
  readonly rebind: (site: DraftSection, symbol: number) => void;
}

export interface AddressReference extends Ends {
  /** Adds to the address that the field encodes, which must stay in the same section. */
  readonly shift: (site: DraftSection, delta: number) => void;
}

export type Reference = SymbolReference | AddressReference;
