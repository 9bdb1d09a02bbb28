// Which names change. Resolution has said what is hidden; members that stay apart are resolved once more by the app's
// linker, and that makes a few exceptions.
import { bytesOf } from "../formats/bytes.js";
import { NO_GROUP } from "../model/global-symbols.js";
import type { NameTable } from "../model/name-table.js";
import { type Resolution, Scope } from "../model/resolution.js";
import { cName } from "../patterns/c-prefix.js";
import { servedVariable } from "../patterns/manglings/served-variable.js";
import { LEADS } from "./dependent-names.js";

/**
 * A linker knows these by name, wherever they are defined. It relaxes a thread-local access only around a call to the
 * first three, and gold rewrites the prologues that call the others.
 */
const KNOWN_TO_LINKERS = [
  "__tls_get_addr",
  "___tls_get_addr",
  "__tls_get_offset",
  "__morestack",
  "__morestack_non_split",
];
const TLS_INITIALIZER = "_ZTH";
/** What comes before a thread-local's name in its symbol: nothing, unless it is emulated. */
const THREAD_LOCAL_FORMS = ["", "__emutls_v."];
const LEAD_BYTES = LEADS.map(bytesOf);

export interface RenamedNames {
  /** By name: the `Scope` that it has in the output. */
  readonly scope: Uint8Array;
  /** By name: 1 if it is renamed. Beside the hidden names, those are some imports and some keys of groups. */
  readonly isRenamed: Uint8Array;
  /** The principal of each renamed name that depends on one. */
  readonly principals: ReadonlyMap<number, number>;
}

export function chooseRenamed(resolution: Resolution, namePrefix: string): RenamedNames {
  const { names } = resolution;
  const scope = resolution.columns.scope.slice();
  for (const name of KNOWN_TO_LINKERS.map(bytesOf)) share(scope, names.find(name, 0, name.length));

  const variables = findAbsentInitializers(names, scope, namePrefix);
  const isPrivate = (id: number): boolean => scope[variables.get(id) ?? id] === Scope.Hidden;
  const dependents = findDependents(names, scope);
  const follow = (): void => {
    for (const [id, principal] of dependents) {
      if (!isPrivate(principal)) share(scope, id);
      else if (scope[id] !== Scope.Imported) scope[id] = Scope.Hidden;
    }
  };
  follow();
  // A name in a COFF group cannot be made weak, so if one stays, the group must go on giving way to the app's copy.
  if (resolution.objects.some(({ member }) => member.summary.format === "coff")) {
    forEachGrouped(resolution, (id, key) => scope[id] === Scope.Hidden || share(scope, key));
  }
  // A group is taken or discarded whole. If the app's copy may take its place, that copy must define the same names.
  forEachGrouped(resolution, (id, key) => {
    if (scope[key] !== Scope.Hidden && scope[key] !== Scope.Absent) share(scope, id);
  });
  follow();

  const isRenamed = scope.map((each) => Number(each === Scope.Hidden));
  for (const id of variables.keys()) isRenamed[id] = Number(isPrivate(id));
  const principals = new Map([...dependents].filter(([, principal]) => isRenamed[principal]));
  for (const id of principals.keys()) isRenamed[id] = 1;
  // Under its old key, the app's group would discard ours and leave the new names undefined.
  forEachGrouped(resolution, (id, key) => {
    if (isRenamed[id] && scope[key] === Scope.Absent) isRenamed[key] = 1;
  });
  return { scope, isRenamed, principals };
}

/**
 * Code that uses another object's thread-local refers weakly to its initializer, in case it has one. If it has none,
 * that reference would find the initializer of the app's variable of the same name. So it is renamed when the variable is.
 * Returns each such initializer with its variable.
 */
function findAbsentInitializers(names: NameTable, scope: Uint8Array, namePrefix: string): Map<number, number> {
  const lead = bytesOf(namePrefix + TLS_INITIALIZER);
  const variables = new Map<number, number>();
  for (let id = 0; id < names.count; id++) {
    if (scope[id] !== Scope.Imported || !names.startsWith(id, lead)) continue;
    const served = servedVariable(cName(names.text(id), namePrefix)) ?? "";
    for (const form of THREAD_LOCAL_FORMS) {
      const name = bytesOf(namePrefix + form + served);
      const variable = names.find(name, 0, name.length);
      if (variable >= 0) variables.set(id, variable);
    }
  }
  return variables;
}

function share(scope: Uint8Array, id: number): void {
  if (scope[id] === Scope.Hidden) scope[id] = Scope.Shared;
}

/** Each dependent name with its principal. */
function findDependents(names: NameTable, scope: Uint8Array): Map<number, number> {
  const dependents = new Map<number, number>();
  for (let id = 0; id < names.count; id++) {
    if (scope[id] === Scope.Absent) continue;
    for (const lead of LEAD_BYTES) {
      if (!names.startsWith(id, lead)) continue;
      const principal = names.find(names.bytes(id), lead.length, names.length(id) - lead.length);
      // A pointer that the library defines for a name that nothing mentions is just one more of its variables.
      if (principal >= 0) dependents.set(id, principal);
    }
  }
  return dependents;
}

function forEachGrouped({ objects }: Resolution, visit: (id: number, key: number) => void): void {
  for (const { member, nameIds } of objects) {
    const { globals } = member;
    for (let i = 0; i < globals.count; i++) {
      if (globals.group(i) !== NO_GROUP) visit(nameIds[i], nameIds[globals.group(i)]);
    }
  }
}
