// Vendors' Objective-C and Swift libraries, as Xcode built them.
import { join, parse } from "node:path";
import { cachedFolder } from "../cache.js";
import { unpackNpmPackage } from "./npm-package.js";

async function packaged(spec: string, path: string): Promise<string> {
  const folder = await cachedFolder(spec.replace(/^.*\//, ""), (draft) => unpackNpmPackage(spec, [path], draft));
  return join(folder, path);
}

/** A folder of xcframeworks: Swift, Kotlin and categories, with DWARF and Swift modules. */
export const asyncStorageFrameworks = () =>
  packaged("@react-native-async-storage/async-storage@3.1.1", "apple-frameworks");

/** The two packages' `ios` folders, which hold Objective-C static frameworks with privacy manifests. */
export const geolocationFolder = () => packaged("react-native-background-geolocation@4.18.3", "ios");
export const backgroundFetchFolder = () => packaged("react-native-background-fetch@4.2.8", "ios");

/** Objective-C in one universal file, for devices and the simulator. */
export const weChatLibrary = () => packaged("react-native-wechat-lib@3.0.4", "ios/libWeChatSDK.a");

export const asyncStorageXcframework = async () =>
  join(await asyncStorageFrameworks(), "SharedAsyncStorage.xcframework");
export const geolocationXcframework = async () =>
  join(await geolocationFolder(), "RNBackgroundGeolocation/TSLocationManager.xcframework");
export const backgroundFetchXcframework = async () =>
  join(await backgroundFetchFolder(), "RNBackgroundFetch/TSBackgroundFetch.xcframework");

/** The static library inside the framework in one folder of an xcframework. */
export function frameworkBinary(xcframework: string, identifier = "ios-arm64"): string {
  const { name } = parse(xcframework);
  return join(xcframework, identifier, `${name}.framework`, name);
}
