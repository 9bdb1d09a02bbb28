// Finds the hidden copies of standard types' names that give way to the C++ runtime's own (see
// model/apple-type-info.ts), and says where the app's `catch` may still miss.
import { bytesOf } from "../../formats/bytes.js";
import { type Diagnostic, listNames, note } from "../../messages/diagnostics.js";
import { importableTypeNames, TYPE_INFO_VTABLE } from "../../model/apple-type-info.js";
import { NO_DEFINER, type Resolution, Scope } from "../../model/resolution.js";

const CXX_PREFIX = bytesOf("__Z");

/** The number of a name that is given without its underscore, or -1. */
function idOf({ names }: Resolution, name: string): number {
  const bytes = bytesOf(`_${name}`);
  return names.find(bytes, 0, bytes.length);
}

function scopeOf(resolution: Resolution, name: string): number {
  const id = idOf(resolution, name);
  return id < 0 ? Scope.Absent : resolution.columns.scope[id];
}

/** The hidden `_ZTS` names that the output also imports. There are none if it holds a C++ runtime of its own. */
export function findRuntimeTypeNames(resolution: Resolution): number[] {
  const vtable = idOf(resolution, TYPE_INFO_VTABLE);
  if (vtable >= 0 && resolution.columns.definer[vtable] !== NO_DEFINER) return [];
  return importableTypeNames((name) => scopeOf(resolution, name) === Scope.Imported)
    .filter((type) => scopeOf(resolution, `_ZTS${type}`) === Scope.Hidden)
    .map((type) => idOf(resolution, `_ZTS${type}`));
}

/** A C API lets no exception out, so a private runtime behind one needs no note. */
export function notePrivateRuntime(resolution: Resolution): Diagnostic[] {
  if (scopeOf(resolution, TYPE_INFO_VTABLE) !== Scope.Hidden) return [];
  const { objects, names, columns } = resolution;
  if (!columns.scope.some((scope, id) => scope === Scope.Kept && names.startsWith(id, CXX_PREFIX))) return [];
  return [
    note("private-type-info", {
      place: objects[columns.definer[idOf(resolution, TYPE_INFO_VTABLE)]].member.place,
      reason:
        "the library has a C++ API and a private C++ runtime, so the app's catch clauses may not match the standard exceptions that it throws",
      remedy:
        "If exceptions cross the API, leave the runtime's libraries out of the merge, so that the library uses the system's.",
    }),
  ];
}

/** For a link by Apple's `ld -r`, which cannot import a name that its inputs define. */
export function noteCopiedTypeNames(resolution: Resolution): Diagnostic[] {
  const copies = findRuntimeTypeNames(resolution).map((id) => resolution.names.text(id));
  if (copies.length === 0) return [];
  return [
    note("private-type-info", {
      reason: `Apple's ld -r leaves the library's own copies of standard type info as they are, so a catch clause may not match what the C++ runtime throws: ${listNames(copies)}`,
      remedy: "Use the built-in linker, or compile the members without -fno-rtti.",
    }),
  ];
}
