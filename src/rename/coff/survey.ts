// What the renamer of a COFF object needs to know of the other objects of its slice.
import { readDirectives, splitAt } from "../../formats/coff/directives.js";
import { CoffObject } from "../../formats/coff/read.js";
import type { WindowsToolchain } from "../../formats/coff/toolchain.js";
import { Binding } from "../../model/global-symbols.js";
import type { LoadedMember } from "../../model/member.js";
import { importPartIn } from "../../model/member-kind.js";
import { type Resolution, Scope } from "../../model/resolution.js";
import type { WindowsFacts } from "../renamer.js";

/** The checks of Microsoft's own headers, which say whether objects can share one runtime. Most have reserved names. */
const RUNTIME_CHECK =
  /^(?:_|RuntimeLibrary$|annotate_|ppltask_|vccorlib|(?:C\+\+\/)?WinRT|WIL_|ODR_violation_WIL|ATL_|MFC)/i;

export function surveyCoff(resolution: Resolution): WindowsFacts {
  const members = resolution.objects.map(({ member }) => member).filter(({ summary }) => !importPartIn(summary));
  return { toolchain: usualToolchain(members), privateChecks: findPrivateChecks(resolution, members) };
}

/** If no object shows it, the names of the inputs do. */
function usualToolchain(members: readonly LoadedMember[]): WindowsToolchain {
  const shown = members.flatMap(({ summary }) => summary.toolchain ?? []);
  const votes = shown.length > 0 ? shown : members.map(({ library }) => (/\.[ao]$/i.test(library) ? "mingw" : "msvc"));
  return 2 * votes.filter((vote) => vote === "mingw").length > votes.length ? "mingw" : "msvc";
}

/**
 * With `#pragma detect_mismatch`, a library makes the link fail beside another version of itself. A check that occurs in a
 * library with no API is a hidden dependency's. Any other may be the SDK's own, and is meant for the app.
 */
function findPrivateChecks({ objects, columns }: Resolution, members: readonly LoadedMember[]): Set<string> {
  const withApi = new Set<string>();
  for (const { member, nameIds } of objects) {
    const isApi = (id: number, i: number): boolean =>
      columns.scope[id] === Scope.Kept && member.globals.binding(i) === Binding.Strong;
    if (nameIds.some(isApi)) withApi.add(member.libraryPath);
  }
  const keys = members
    .filter(({ libraryPath }) => !withApi.has(libraryPath))
    .flatMap(({ bytes, place }) => readDirectives(new CoffObject(bytes, place)))
    .flatMap(({ option, argument }) => (option === "failifmismatch" ? splitAt(argument, "=")[0] : []));
  return new Set(keys.filter((key) => !RUNTIME_CHECK.test(key)));
}
