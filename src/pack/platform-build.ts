// All that a merge has made for one platform, as the writers of bundles need it.
import { append } from "../collections/lists-by-key.js";
import type { BundlePlatform } from "../formats/xcframework/platforms.js";
import type { Piece } from "../io/pieces.js";
import type { Bundle, InputSlices, Member } from "../model/member.js";
import type { RenamedObjCName, Renaming } from "../model/renaming.js";
import type { BundlePlan } from "./bundle-plan.js";
import type { FinalLink } from "./final-link.js";
import { type OutputSlice, packLibrary } from "./pack.js";

export interface BuiltSlice extends OutputSlice {
  /** The members that define a kept symbol. */
  readonly keepers: readonly Member[];
  /** `members` are the places of those that went in. */
  readonly report: { readonly members: readonly string[]; readonly renaming?: Renaming };
}

export interface PlatformBuild {
  readonly platform: BundlePlatform;
  readonly architectures: readonly string[];
  /** The static library, or the dylib. */
  readonly binary: readonly Piece[];
  /** Set for a dylib. */
  readonly image: FinalLink | undefined;
  /** For each architecture, the members that went in. */
  readonly members: readonly (readonly Member[])[];
  /** The file names of all inputs. */
  readonly libraryNames: readonly string[];
  /** The bundles that the platform's inputs came in, in the order of the inputs. */
  readonly bundles: readonly Bundle[];
  /** Those of them that define a kept symbol. The others are hidden dependencies. */
  readonly kept: readonly Bundle[];
  /** The Objective-C names that changed. */
  readonly objCRenamed: readonly RenamedObjCName[];
}

/** `built` has one slice for each of the inputs' slices. */
export function buildsByPlatform(
  { platforms }: BundlePlan,
  { libraries, slices }: InputSlices<Member>,
  built: readonly BuiltSlice[],
  images: readonly FinalLink[],
): PlatformBuild[] {
  const bundlesOf = (members: readonly Member[]): Bundle[] => {
    const paths = new Set(members.map(({ libraryPath }) => libraryPath));
    return libraries.flatMap(({ path, bundle }) => (bundle !== undefined && paths.has(path) ? bundle : []));
  };
  const membersThatWentIn = (i: number): Member[] => {
    const places = new Set(built[i].report.members);
    return slices[i].members.filter(({ place }) => places.has(place));
  };
  const indexes = new Map<BundlePlatform, number[]>();
  platforms.forEach((platform, i) => append(indexes, platform, i));
  return [...indexes].map(([platform, own]) => {
    const image = images.find((linked) => linked.platform === platform.name);
    return {
      platform,
      architectures: own.flatMap((i) => slices[i].target.architecture ?? []),
      binary: image?.contents ?? packLibrary(own.map((i) => built[i])),
      image,
      members: own.map(membersThatWentIn),
      libraryNames: libraries.map(({ name }) => name),
      bundles: bundlesOf(own.flatMap((i) => slices[i].members)),
      kept: bundlesOf(own.flatMap((i) => built[i].keepers)),
      objCRenamed: own.flatMap((i) => built[i].report.renaming?.objCRenamed ?? []),
    };
  });
}
