// Reads one object as far as every pass over it needs: its sections' rules, its symbols and its debug info.
import { MAX_SECT } from "../../formats/macho/constants.js";
import { architectureName } from "../../formats/macho/cpu.js";
import { MachOObject } from "../../formats/macho/read.js";
import { relocationKinds } from "../../formats/macho/relocation-kinds.js";
import { holdsCode } from "../../formats/macho/section.js";
import { unsupported } from "../../messages/errors.js";
import type { NameColumns } from "../../model/resolution.js";
import type { SharedArena } from "../../workers/shared-memory.js";
import type { ObjectInput } from "../object-input.js";
import { hasUsableAddresses, type InputDwarf, readDwarf } from "./debug/input-dwarf.js";
import { forbidsMovingCode } from "./debug/unit-ranges.js";
import { InputSymbols } from "./input-symbols.js";
import { ruleFor, type SectionRule } from "./section-rules.js";

export interface InputObject {
  readonly object: MachOObject;
  /** By section. */
  readonly rules: readonly SectionRule[];
  readonly symbols: InputSymbols;
  /** The debug info that is to be merged. */
  readonly dwarf: InputDwarf | undefined;
  /** It has DWARF that no relocation ties to its code. */
  readonly dropsDwarf: boolean;
  /** Its DWARF allows no function to be dropped or moved. */
  readonly codeMustStay: boolean;
}

export function readObject(
  input: ObjectInput,
  columns: NameColumns,
  stripDebug: boolean,
  arena: SharedArena,
): InputObject {
  const object = new MachOObject(input.bytes, input.place);
  requireUnderstood(object);
  const found = stripDebug ? undefined : readDwarf(object, arena);
  const dwarf = found !== undefined && hasUsableAddresses(found) ? found : undefined;
  const codeMustStay = dwarf !== undefined && forbidsMovingCode(dwarf.units);
  const rules = object.sections.map((section) => {
    const rule = ruleFor(object, section);
    return codeMustStay && holdsCode(section.flags) ? { ...rule, canCutAtoms: false } : rule;
  });
  const symbols = new InputSymbols(object, rules, input, columns);
  return { object, rules, symbols, dwarf, dropsDwarf: found !== dwarf, codeMustStay };
}

function requireUnderstood({ place, cpu, unknownCommands, sections }: MachOObject): void {
  if (relocationKinds(cpu).length === 0) throw unsupported(place, `${architectureName(cpu)} objects`);
  if (unknownCommands.length > 0) throw unsupported(place, `load command 0x${unknownCommands[0].toString(16)}`);
  if (sections.length > MAX_SECT) throw unsupported(place, `an object with ${sections.length} sections`);
}
