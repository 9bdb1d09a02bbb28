import type { Member } from "../../model/member.js";
import { type Resolution, Scope } from "../../model/resolution.js";
import type { DeadCode } from "../../model/stripping.js";
import { sharedBytes } from "../../workers/shared-memory.js";
import type { Liveness } from "./mark-live.js";

/** The same resolution without the imports that nothing live needs. */
export function withoutDeadImports(resolution: Resolution, live: Liveness): Resolution {
  const { columns } = resolution;
  const scope = sharedBytes(columns.scope.length);
  for (let id = 0; id < scope.length; id++)
    scope[id] = isDeadImport(resolution, live, id) ? Scope.Absent : columns.scope[id];
  return { ...resolution, columns: { ...columns, scope } };
}

/** `resolution` still has the dead imports, and `deadBytes` is by position. */
export function describeDeadCode(resolution: Resolution, live: Liveness, deadBytes: readonly number[]): DeadCode {
  const { objects, names } = resolution;
  const imports = new Set<string>();
  for (let id = 0; id < names.count; id++) if (isDeadImport(resolution, live, id)) imports.add(names.text(id));
  return {
    bytes: new Map<Member, number>(objects.map(({ member }, position) => [member, deadBytes[position]])),
    imports,
  };
}

function isDeadImport({ columns }: Resolution, live: Liveness, id: number): boolean {
  return columns.scope[id] === Scope.Imported && live.names[id] === 0;
}
