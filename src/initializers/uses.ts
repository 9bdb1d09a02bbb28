// The ways in which code can use a function or a variable. A set of them is a bit mask.

/** What code does with an address. */
export const Use = {
  Call: 0,
  Read: 1,
  Write: 2,
  /** It is `this` to a constructor. */
  Construct: 3,
  /** It is given to code that we cannot see: a function from outside the libraries, or one called through a pointer. */
  HandOver: 4,
  /** Its destructor is registered, which the compiler does right after it is constructed. */
  Register: 5,
  /** A relocation names it, and that is all we know. */
  Mention: 6,
} as const;
export type Use = (typeof Use)[keyof typeof Use];

export const ALL_USES: readonly Use[] = Object.values(Use);

export function bitOf(use: Use): number {
  return 1 << use;
}

export const WRITING = bitOf(Use.Write) | bitOf(Use.Construct);
