// A final link exports what is global and visible, so a shared library's exports are settled as visibility.
import { Binding, SymbolFlag } from "../model/global-symbols.js";
import type { Target } from "../model/member.js";
import { rulesFor } from "../model/object-formats.js";
import { type Resolution, Scope } from "../model/resolution.js";
import { cName } from "../patterns/c-prefix.js";
import { sharedBytes, sharedInt32s } from "../workers/shared-memory.js";

const INVISIBLE = SymbolFlag.HiddenVisibility | SymbolFlag.AutoHide;
const LIBCXX_NAME = /^_Z.*St(?:3__1|6__ndk1)/;

/** The same resolution, with every kept name visible and every other one hidden, unless the runtime needs it. */
export function withExportsVisible(resolution: Resolution, target: Target): Resolution {
  const { namePrefix } = rulesFor(target);
  const { names, columns } = resolution;
  const flags = sharedInt32s(columns.flags.length);
  flags.set(columns.flags);
  const binding = sharedBytes(columns.binding.length);
  binding.set(columns.binding);
  const isMachO = target.format === "macho";
  let usesLibcxx: boolean | undefined;
  const comparesAddresses = (): boolean =>
    (usesLibcxx ??=
      isMachO || columns.scope.some((scope, id) => scope !== Scope.Absent && LIBCXX_NAME.test(names.text(id))));

  for (let id = 0; id < names.count; id++) {
    if (columns.scope[id] === Scope.Kept) {
      // Code reaches a hidden symbol directly, so nothing may replace it at load time. On ELF that takes protected
      // visibility, and on Mach-O a definition that is not weak.
      const direct = (flags[id] & SymbolFlag.HiddenVisibility) !== 0;
      flags[id] = (flags[id] & ~INVISIBLE) | (direct && !isMachO ? SymbolFlag.ProtectedVisibility : 0);
      if (direct && isMachO && binding[id] === Binding.Weak) binding[id] = Binding.Strong;
    } else if (columns.scope[id] === Scope.Shared) {
      const name = cName(names.text(id), namePrefix);
      // Two unwinders cannot work on one exception, and libc++ tells types apart by the address of their type info.
      const needed = name.startsWith("_Unwind_") || (isPlainTypeInfo(name) && comparesAddresses());
      if (!needed) flags[id] |= SymbolFlag.HiddenVisibility;
    }
  }
  return { ...resolution, columns: { ...columns, flags, binding } };
}

/** Whether this is the type info of a type that is no instance of a template, such as `std::bad_function_call`. */
function isPlainTypeInfo(name: string): boolean {
  if (!/^_ZT[IS]/.test(name)) return false;
  // What is left of a mangled name without its length-prefixed identifiers has an I only for template arguments.
  let rest = name.slice("_ZTI".length);
  for (let match; (match = /\d+/.exec(rest));) {
    rest = rest.slice(0, match.index) + rest.slice(match.index + match[0].length + Number(match[0]));
  }
  return !rest.includes("I");
}
