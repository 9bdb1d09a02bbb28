// What the user should know about content that the link changes or drops.
import { EM_AARCH64, EM_ARM, EM_S390 } from "../../formats/elf/constants.js";
import { type Diagnostic, listing, note } from "../../messages/diagnostics.js";
import { KEEP_APART_INSTEAD } from "../../messages/errors.js";
import type { ObjectAttributes, ObjectPlan } from "./plan.js";

export function memberNotes(objects: readonly ObjectAttributes[]): Diagnostic[] {
  return [...noteMixedInitializers(objects), ...noteDroppedDebugInfo(objects)];
}

function noteMixedInitializers(objects: readonly ObjectAttributes[]): Diagnostic[] {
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

function noteDroppedDebugInfo(objects: readonly ObjectAttributes[]): Diagnostic[] {
  const sections = objects.flatMap(({ place, droppedDebugInfo }) =>
    droppedDebugInfo.map((name) => `${place} (${name})`),
  );
  if (sections.length === 0) return [];
  return [
    note("debug-info-dropped", {
      ...listing("debug info in a format other than DWARF is dropped", sections),
      remedy: `To keep it, ${KEEP_APART_INSTEAD}.`,
    }),
  ];
}

/** By machine: the linker that silently fills in the GOT entry of a local IFUNC as if it were a plain function. */
const MISTAKEN_LINKERS = new Map([
  [EM_AARCH64, "gold"],
  [EM_ARM, "gold"],
  [EM_S390, "GNU ld"],
]);

export function noteHiddenIfuncs(plans: readonly ObjectPlan[], machine: number): Diagnostic[] {
  const linker = MISTAKEN_LINKERS.get(machine);
  const places = plans.filter(({ hidesIfunc }) => hidesIfunc).map(({ attributes }) => attributes.place);
  if (linker === undefined || places.length === 0) return [];
  return [
    note("hidden-ifunc", {
      ...listing(
        `${linker} gives a hidden IFUNC a wrong address on this processor, and these members have one`,
        places,
      ),
      remedy: "Calls are not affected. If its address is taken, keep it with -k, or link the app with lld or mold.",
    }),
  ];
}
