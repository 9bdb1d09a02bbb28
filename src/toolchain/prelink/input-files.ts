// Writes the selected members to disk as the inputs of the system's `ld -r`.
import { Binding } from "../../model/global-symbols.js";
import type { LoadedMember } from "../../model/member.js";
import { NO_DEFINER, type Resolution } from "../../model/resolution.js";
import type { Workspace } from "../workspace.js";

/** One of a member's global definitions, and whether resolution chose it. */
export interface MemberDefinition {
  /** Its index among the member's globals, and its name's number. */
  readonly record: number;
  readonly id: number;
  readonly wins: boolean;
}

/** Changes a copy of a member's bytes, so that another linker chooses the same definitions as arweld did. */
export type MemberEdit = (bytes: Uint8Array, member: LoadedMember, definitions: readonly MemberDefinition[]) => void;

/** Writes the selected members as files. Returns the argument that names them all, by position. */
export async function writeInputs(workspace: Workspace, resolution: Resolution, edit: MemberEdit): Promise<string> {
  const { definer } = resolution.columns;
  const paths: string[] = [];
  for (const [position, { member, nameIds }] of resolution.objects.entries()) {
    const definitions = Array.from(nameIds, (id, record) => ({ record, id, wins: definer[id] === position })).filter(
      ({ record, id }) => member.globals.binding(record) !== Binding.Undefined && definer[id] !== NO_DEFINER,
    );
    const bytes = Uint8Array.from(member.bytes);
    edit(bytes, member, definitions);
    paths.push(await workspace.write(`${position}/${fileNameOf(member)}`, bytes));
  }
  return workspace.responseFile("objects.rsp", paths);
}

/** A safe name that still tells the reader of a linker's message which member it is. */
export function fileNameOf({ place }: LoadedMember): string {
  const name = place.replace(/[^\w@.+-]/g, "_").slice(-100);
  return name.endsWith(".o") ? name : `${name}.o`;
}
