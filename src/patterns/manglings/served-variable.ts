/**
 * The variable that a C++ guard (`_ZGV`), thread-local wrapper (`_ZTW`) or thread-local initializer (`_ZTH`) serves.
 * Undefined for any other name.
 */
export function servedVariable(name: string): string | undefined {
  if (!/^_Z(?:GV|TW|TH)/.test(name)) return undefined;
  const mangled = name.slice("_ZGV".length);
  // A variable in the global namespace keeps its plain name.
  const plain = /^(\d+)(.*)$/.exec(mangled);
  return plain !== null && plain[2].length === Number(plain[1]) ? plain[2] : `_Z${mangled}`;
}
