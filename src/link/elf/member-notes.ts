// What the user should know about content that the link changes or drops.
import { type Diagnostic, listing, note } from "../../diagnostics.js";
import type { ObjectMarks } from "./plan.js";

export function memberNotes(objects: readonly ObjectMarks[]): Diagnostic[] {
  return [...noteMixedInitializers(objects), ...noteDroppedDebugInfo(objects)];
}

function noteMixedInitializers(objects: readonly ObjectMarks[]): Diagnostic[] {
  const legacy = objects.filter(({ hasLegacyInitializers }) => hasLegacyInitializers).map(({ place }) => place);
  if (legacy.length === 0 || !objects.some(({ hasInitArrays }) => hasInitArrays)) return [];
  return [
    note("legacy-initializers", {
      ...listing("these members use .ctors or .dtors, and others .init_array or .fini_array", legacy),
      remedy:
        "All now use the arrays, and run by priority, then in merge order; use an order file if the old order mattered.",
    }),
  ];
}

function noteDroppedDebugInfo(objects: readonly ObjectMarks[]): Diagnostic[] {
  const sections = objects.flatMap(({ place, droppedDebugInfo }) =>
    droppedDebugInfo.map((name) => `${place} (${name})`),
  );
  if (sections.length === 0) return [];
  return [
    note("debug-info-dropped", {
      ...listing("debug info in a format other than DWARF is dropped", sections),
      remedy: "To keep it, repack with --no-prelink.",
    }),
  ];
}
