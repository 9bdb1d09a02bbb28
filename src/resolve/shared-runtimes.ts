// Notes for the parts of a runtime that stay global, and that do not suit every app.
import { type Diagnostic, note } from "../messages/diagnostics.js";
import { type Resolution, Scope } from "../model/resolution.js";
import { type Catalog, findName } from "./catalog.js";
import { CXX_PERSONALITY_V0, GCC_UNWINDER_HALLMARK } from "./runtime-names.js";

export function describeSharedRuntimes(
  { objects, columns }: Resolution,
  catalog: Catalog,
  namePrefix: string,
): Diagnostic[] {
  const definerIf = (scope: Scope, name: string): string | undefined => {
    const id = findName(catalog, namePrefix + name);
    return id !== undefined && columns.scope[id] === scope ? objects[columns.definer[id]].member.place : undefined;
  };
  const notes: Diagnostic[] = [];

  // With the originals, an allocator that comes earlier on the app's link line keeps the library's out. A merged object
  // is loaded whole, and its definitions beat those of any shared library, so two allocators would serve one program.
  const allocator = definerIf(Scope.Shared, "malloc");
  if (allocator !== undefined) {
    notes.push(
      note("runtime-shared", {
        place: allocator,
        reason: "it replaces malloc, which therefore stays global and serves the whole app",
        remedy:
          "An app that has another allocator in a shared library, such as AddressSanitizer's, needs a build without this one.",
      }),
    );
  }

  const unwinder = definerIf(Scope.Hidden, GCC_UNWINDER_HALLMARK);
  if (unwinder !== undefined && definerIf(Scope.Shared, CXX_PERSONALITY_V0) !== undefined) {
    notes.push(
      note("runtime-shared", {
        place: unwinder,
        reason:
          "it is GCC's unwinder, so the bundled C++ runtime's personality routine stays global and serves the whole app",
        remedy:
          "An app with another C++ runtime could not catch its own exceptions. For such apps, leave libgcc_eh.a out of the merge.",
      }),
    );
  }
  return notes;
}
