// Names that are made of another name, their principal, and that a linker or a compiler derives from it. Each is renamed
// exactly when its principal is: left alone, the app's pointer to its own function would stand in for ours.

/** What these put before the principal's whole symbol, its underscore included. */
export const LEADS: readonly string[] = [
  // The pointer through which unwind information reaches a personality routine or type info.
  "DW.ref.",
  // Windows: a pointer that the linker fills, and MinGW's pointer to what may lie in a DLL.
  "__imp_",
  ".refptr.",
  // Arm's secure entry point, which the linker pairs with the plain name.
  "__acle_se_",
];

export interface Dependent {
  readonly lead: string;
  readonly principal: string;
}

export function splitDependent(symbol: string): Dependent | undefined {
  const lead = LEADS.find((each) => symbol.startsWith(each));
  return lead === undefined ? undefined : { lead, principal: symbol.slice(lead.length) };
}
