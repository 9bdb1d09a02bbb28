// How a C function's calling convention shows in its symbol: `_open@8` is `__stdcall`, `@open@8` is `__fastcall`, and
// `open@@8` is `__vectorcall`, which alone exists on x64 too. The number is the size of the arguments.

const DECORATED = /^(?:@([^@?]+)@|([^@?]+)@@|_([^@?]+)@)\d+$/;

/** The name as C sees it, for a symbol that is decorated in one of these ways. */
export function undecorated(symbol: string): string | undefined {
  const match = DECORATED.exec(symbol);
  return match === null ? undefined : match.slice(1).join("");
}
