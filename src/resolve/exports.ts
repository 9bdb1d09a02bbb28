// A final link exports what is global and visible, so a shared library's exports are settled as visibility.
import { bytesOf } from "../formats/bytes.js";
import { CLASS_STUB_PREFIX } from "../formats/macho/class-stubs.js";
import { Binding, SymbolFlag } from "../model/global-symbols.js";
import type { Target } from "../model/member.js";
import { rulesFor } from "../model/object-formats.js";
import { type Resolution, Scope } from "../model/resolution.js";
import { cName } from "../patterns/c-prefix.js";
import { sharedBytes, sharedInt32s } from "../workers/shared-memory.js";
import { isCalledByRuntime, isPlainTypeInfo, UNWINDER } from "./runtime-names.js";

const INVISIBLE = SymbolFlag.HiddenVisibility | SymbolFlag.AutoHide;
const CLASS_STUB = bytesOf(CLASS_STUB_PREFIX);
const LIBCXX_NAME = /^_Z.*St(?:3__1|6__ndk1)/;

/** The same resolution, with every kept name visible and every other one hidden, unless the runtime needs it. */
export function withExportsVisible(resolution: Resolution, target: Target): Resolution {
  const { namePrefix } = rulesFor(target);
  const { objects, names, columns } = resolution;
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
      // libc++ tells types apart by the addresses of their type info's names.
      const needed = UNWINDER.test(name) || isCalledByRuntime(name) || (isPlainTypeInfo(name) && comparesAddresses());
      if (!needed) flags[id] |= SymbolFlag.HiddenVisibility;
      // dyld lets a strong definition override the runtime's weak `operator new`, wherever it is in the load order.
      if (isMachO && isCalledByRuntime(name))
        binding[id] = objects[columns.definer[id]].member.globals.binding(columns.definition[id]);
    } else if (isMachO && columns.scope[id] === Scope.Imported && names.startsWith(id, CLASS_STUB)) {
      // A final linker that is older than class stubs would import one, and the library would not load. So the
      // prelink must define it.
      flags[id] |= SymbolFlag.HiddenVisibility;
    }
  }
  return { ...resolution, columns: { ...columns, flags, binding } };
}
