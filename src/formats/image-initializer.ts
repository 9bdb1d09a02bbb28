/** A function that the loader calls before a linked image is used. */
export interface ImageInitializer {
  /** Undefined if the symbol has been stripped. */
  readonly symbol?: string;
  /** Undefined if another image defines it. */
  readonly address?: number;
  /** The section that lists it. */
  readonly section: string;
}
