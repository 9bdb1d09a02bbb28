// Where things lie in a framework. On iOS and its kin it is flat. On macOS everything lies in Versions/A, with symbolic
// links at the top.
import type { BundlePlatform } from "../xcframework/platforms.js";

export const Folder = {
  Headers: "Headers",
  PrivateHeaders: "PrivateHeaders",
  Modules: "Modules",
  Resources: "Resources",
  Versions: "Versions",
} as const;

export const MODULE_MAP = "module.modulemap";
/** The one version that Xcode makes, and the link that leads to it. */
export const VERSION = "A";
export const CURRENT_VERSION = "Current";

/** Folders of nested code, which lie beside Resources and not in it. */
export const CODE_FOLDERS: readonly string[] = ["Frameworks", "PlugIns", "Extensions", "XPCServices", "Helpers"];

/** The resources that can be told by their names, wherever a vendor has put them. */
export const LOOSE_RESOURCE = /\.(?:xcprivacy|bundle)$/;

export function isVersioned({ system, variant }: BundlePlatform): boolean {
  return system === "macos" || variant === "maccatalyst";
}
