// Dynamic frameworks as Xcode built them.
import { join } from "node:path";
import { cachedFolder } from "../cache.js";
import { unpackNpmPackage } from "./npm-package.js";

const PATH = "platforms/ios/TNSWidgets.xcframework";

/** Objective-C for iOS, visionOS, their simulators and Mac Catalyst. The newer slices have chained fixups. */
export async function widgetsXcframework(): Promise<string> {
  const unpack = (draft: string) => unpackNpmPackage("@nativescript/core@8.8.6", [PATH], draft);
  return join(await cachedFolder("nativescript-core@8.8.6", unpack), PATH);
}
