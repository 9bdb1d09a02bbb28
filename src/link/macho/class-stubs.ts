// Defines the Objective-C class stubs that the app's linker could not make (see formats/macho/class-stubs.ts). That
// linker looks a stub's class up by name, so for a hidden class it would find nothing, or the app's class of that name.
//
// Each such stub becomes a hidden function that loads the class and jumps to the selector's ordinary stub,
// `_objc_msgSend$selector`. The functions form one more object of the link, so Apple's `ld -r` can take them too.
import { bytesOf } from "../../formats/bytes.js";
import { CLASS_STUB_PREFIX, parseClassStub } from "../../formats/macho/class-stubs.js";
import { MachOObject } from "../../formats/macho/read.js";
import { relocationKinds } from "../../formats/macho/relocation-kinds.js";
import {
  Binding,
  GlobalSymbols,
  GlobalSymbolsBuilder,
  REFERENCE_FLAGS,
  SymbolFlag,
} from "../../model/global-symbols.js";
import { NameTable } from "../../model/name-table.js";
import { type NameColumns, NO_DEFINER, type Resolution, Scope } from "../../model/resolution.js";
import { sharedBytes, sharedInt32s } from "../../workers/shared-memory.js";
import type { LinkJob } from "../linker.js";
import { encodeStubObject, type StubDefinition } from "./class-stub-object.js";

const STUB_PREFIX = bytesOf(CLASS_STUB_PREFIX);
const PLACE = "the Objective-C class stubs";

/** The same job, with an object that defines the stubs if any is needed. */
export function withClassStubs(job: LinkJob): LinkJob {
  const { resolution, target } = job;
  const stubs = findStubs(resolution);
  if (stubs.length === 0 || target.cpu === undefined || relocationKinds(target.cpu).length === 0) return job;

  const { member: model } =
    resolution.objects.find(({ member }) => member.summary.platforms.length > 0) ?? resolution.objects[0];
  const { platforms } = new MachOObject(model.bytes, model.place);
  const bytes = encodeStubObject(stubs, target.cpu, platforms);
  const { symbols } = new MachOObject(bytes, PLACE);
  const builder = new GlobalSymbolsBuilder();
  for (let i = 0; i < symbols.count; i++) {
    const [binding, flags] =
      i < stubs.length ? [Binding.Strong, SymbolFlag.Code] : [Binding.Undefined, SymbolFlag.StrongReference];
    builder.add(symbols.strings, symbols.nameOffset(i), binding, flags, i);
  }
  const globals = new GlobalSymbols({ records: builder.view(0).slice(), strings: symbols.strings });
  const { names, columns, nameIds } = addGlobals(resolution, globals);
  const objects = [...resolution.objects, { member: { ...model, place: PLACE, bytes, globals }, nameIds }];
  return { ...job, resolution: { ...resolution, objects, names, columns } };
}

/** A stub that has hidden visibility must be defined whatever its class: a shared library's stubs are marked so. */
function findStubs({ names, columns }: Resolution): StubDefinition[] {
  const stubs: StubDefinition[] = [];
  for (let id = 0; id < names.count; id++) {
    if (columns.scope[id] !== Scope.Imported || !names.startsWith(id, STUB_PREFIX)) continue;
    const name = names.text(id);
    const stub = parseClassStub(name);
    if (stub === undefined) continue;
    const classSymbol = bytesOf(stub.classSymbol);
    const classId = names.find(classSymbol, 0, classSymbol.length);
    const isHidden = classId >= 0 && columns.scope[classId] === Scope.Hidden;
    if (isHidden || columns.flags[id] & SymbolFlag.HiddenVisibility) stubs.push({ ...stub, name });
  }
  return stubs;
}

/** Resolves the names of an object that follows all others. What it defines was imported until now, and is hidden. */
function addGlobals(
  { objects, names: oldNames, columns: old }: Resolution,
  globals: GlobalSymbols,
): { names: NameTable; columns: NameColumns; nameIds: Int32Array } {
  const capacity = oldNames.count + globals.count;
  const names = new NameTable(capacity);
  for (let id = 0; id < oldNames.count; id++) names.adopt(oldNames, id);
  const nameIds = sharedInt32s(globals.count).map((_, i) =>
    names.intern(globals.strings, globals.nameStart(i), globals.nameLength(i), globals.hash(i)),
  );
  const extended = <T extends Uint8Array | Int32Array>(column: T, larger: T): T => {
    larger.set(column);
    return larger;
  };
  const columns = {
    scope: extended(old.scope, sharedBytes(names.count)),
    binding: extended(old.binding, sharedBytes(names.count)),
    flags: extended(old.flags, sharedInt32s(names.count)),
    definer: extended(old.definer, sharedInt32s(names.count).fill(NO_DEFINER)),
    definition: extended(old.definition, sharedInt32s(names.count)),
    groupOwner: extended(old.groupOwner, sharedInt32s(names.count).fill(NO_DEFINER)),
  };
  nameIds.forEach((id, i) => {
    if (globals.binding(i) !== Binding.Undefined) {
      columns.scope[id] = Scope.Hidden;
      columns.binding[id] = globals.binding(i);
      columns.flags[id] = (columns.flags[id] & REFERENCE_FLAGS) | globals.flags(i);
      columns.definer[id] = objects.length;
      columns.definition[id] = i;
    } else if (columns.scope[id] === Scope.Absent) {
      columns.scope[id] = Scope.Imported;
      columns.flags[id] = globals.flags(i);
    }
  });
  return { names, columns, nameIds };
}
