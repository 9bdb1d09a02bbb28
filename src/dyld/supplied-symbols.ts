// Which symbols an Apple SDK supplies to an app that links the right libraries, for `--no-undefined`.
import type { Refusal } from "./image-files.js";
import type { ProcessTarget } from "./platform-rules.js";
import { type SdkFiles, SdkStubs, type SystemLibrary } from "./sdk-stubs.js";

/** Most imports come from these, which spares most jobs a search of the whole SDK. */
const USUAL_LIBRARIES = ["/usr/lib/libSystem.dylib", "/usr/lib/libc++.dylib", "/usr/lib/libobjc.dylib"];
/** An app may not link a private framework, but a public one can re-export it. */
const PRIVATE_FRAMEWORKS = "/PrivateFrameworks/";

/** Those of `symbols` that no public library of the SDK exports. */
export function missingFromSdk(symbols: readonly string[], files: SdkFiles, target: ProcessTarget): Set<string> {
  const sdk = new SdkStubs(files, target);
  const missing = new Set(symbols);
  const seen = new Set<SystemLibrary>();
  const take = (libraries: readonly (SystemLibrary | Refusal)[]): void => {
    for (const library of libraries) {
      if (missing.size === 0 || "reason" in library || seen.has(library)) continue;
      seen.add(library);
      for (const symbol of missing) if (library.symbols.has(symbol)) missing.delete(symbol);
      take(sdk.reexportedBy(library));
    }
  };
  for (const name of USUAL_LIBRARIES) if (missing.size > 0) take([sdk.find(name)]);
  if (missing.size > 0) take(sdk.mentioning([...missing]));
  if (missing.size > 0) take(sdk.mentioning([PRIVATE_FRAMEWORKS]));
  return missing;
}
