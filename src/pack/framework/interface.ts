// What `import Sdk` needs: headers, a module map and the Swift module. All of it comes from the inputs that have a kept
// symbol, or from --headers.
import { Folder } from "../../formats/framework/layout.js";
import type { TreeFile } from "../../io/file-tree.js";
import { type Diagnostic, listing, note } from "../../messages/diagnostics.js";
import type { FolderContents } from "../folder-contents.js";
import type { PlatformBuild } from "../platform-build.js";
import { swiftModuleNameOf } from "../swift-files.js";
import { apiNotesOf } from "./api-notes.js";
import { makeModule } from "./clang-module.js";
import { type FrameworkFile, withoutRepeats } from "./framework-file.js";
import { type HeaderSet, placeHeaders } from "./header-sets.js";
import { Includes } from "./includes.js";
import { swiftModuleOf } from "./swift-module.js";

const TWO_HEADERS = "Gather the headers that the SDK should have in one folder, and pass it with --headers.";
const MODULE_NAME = /^[\p{ID_Start}_]\p{ID_Continue}*$/u;

export function interfaceOf(
  name: string,
  { bundles, kept, libraryNames }: PlatformBuild,
  given: readonly TreeFile[] | undefined,
): FolderContents<FrameworkFile> {
  const setsOf = (inputs: typeof bundles): HeaderSet[] =>
    inputs.map((bundle) => placeHeaders(name, bundle, bundle.contents(true).headers));
  const sets = given === undefined ? setsOf(kept) : [placeHeaders(name, undefined, given)];
  const hidden = given === undefined ? setsOf(bundles.filter((bundle) => !kept.includes(bundle))) : [];
  const mergedNames = new Set([
    ...bundles.flatMap((bundle) => (bundle.isFramework ? bundle.name : [])),
    ...[...sets, ...hidden].flatMap(({ moduleNames }) => moduleNames),
    ...bundles.flatMap((bundle) => bundle.swiftModules()).map(swiftModuleNameOf),
  ]);

  const includes = new Includes(name, sets, hidden, mergedNames);
  const hasHeaders = sets.some(({ headers }) => headers.some(({ path }) => path[0] === Folder.Headers));
  const isImportable = MODULE_NAME.test(name);
  const notes = apiNotesOf(name, sets);
  const swift = swiftModuleOf(name, kept, sets, mergedNames);
  const files = [
    ...includes.rewrittenHeaders(),
    ...(hasHeaders && isImportable ? makeModule(name, sets, hidden, includes, libraryNames) : []),
    ...notes.entries,
    ...swift.entries,
  ];
  return {
    entries: withoutRepeats(files, TWO_HEADERS),
    sources: [...sets.flatMap((set) => set.files), ...swift.sources],
    diagnostics: [
      ...(hasHeaders || swift.sources.length > 0 ? [] : [noInterface(name)]),
      ...(hasHeaders && !isImportable ? [noModule(name)] : []),
      ...includes.diagnostics(),
      ...sets.flatMap((set) => describeUnreached(set, includes)),
      ...notes.diagnostics,
      ...swift.diagnostics,
    ],
  };
}

/** An input's own module map leaves headers out on purpose. An umbrella header may just have missed them. */
function describeUnreached(set: HeaderSet, includes: Includes): Diagnostic[] {
  if (set.maps.length > 0) return [];
  const { plain, cxx, swift } = includes.entriesOf(set);
  const unreached = includes.unreachedFrom([...plain, ...cxx, ...swift], [set]);
  if (unreached.length === 0) return [];
  return [
    note("framework-module", {
      place: set.place,
      ...listing(
        "the umbrella header does not include these, so they ship but an import does not show them",
        unreached,
      ),
      remedy: "Include them in it, or write a module map that excludes them.",
    }),
  ];
}

function noInterface(name: string): Diagnostic {
  return note("framework-module", {
    reason: `no input with a kept symbol has headers or a Swift module, so an app can link ${name} but not import it`,
    remedy: "Pass the folder of its headers with --headers.",
  });
}

function noModule(name: string): Diagnostic {
  return note("framework-module", {
    reason: `a module has the name of its framework, and "${name}" is no identifier, so the framework has no module map`,
    remedy: "Name the output with letters, digits and underscores. A zip can be given any name afterwards.",
  });
}
