// What each platform's dylib is linked with: its SDK, its toolchains, and those of the user's flags that apply to it.
import { APPLE_PLATFORMS } from "../../formats/macho/platform.js";
import { allInOrder } from "../../workers/in-order.js";
import type { Tool } from "../tools.js";
import type { Workspace } from "../workspace.js";
import { type AppleSdk, foldersOf } from "./apple-sdk.js";
import { installedToolchains } from "./apple-toolchain.js";
import { chooseSdk, type GivenSdks, toolchainAround } from "./choose-sdk.js";
import { isFoundIn, requestAt, searchFoldersIn } from "./library-requests.js";

export interface LinkEnvironment {
  readonly tool: Tool;
  readonly platform: number | undefined;
  readonly sdk: AppleSdk | undefined;
  /** Their `lib` folders, the preferred first. */
  readonly toolchains: readonly string[];
  readonly ldflags: readonly string[];
}

/** One for each of the platforms, which are named as in a slice's target. */
export async function linkEnvironments(
  workspace: Workspace,
  tool: Tool,
  given: GivenSdks,
  platformNames: readonly (string | undefined)[],
): Promise<LinkEnvironment[]> {
  const { ldflags } = workspace.settings;
  const platforms = platformNames.map((name) => APPLE_PLATFORMS.find((known) => known.name === name)?.number);
  const sdks = await allInOrder(platforms.map((platform) => chooseSdk(workspace, given, platform)));
  const installed = await installedToolchains(workspace, tool);
  const folders = sdks.map((sdk, i) => sdk && foldersOf(sdk, platforms[i]));
  const ownFolders = searchFoldersIn(ldflags);

  // One link line serves all platforms, so `-framework UIKit` must be left out of the link for macOS.
  const isForOthers = (word: number, i: number): boolean => {
    const request = requestAt(ldflags, word);
    if (request === undefined || isFoundIn(ownFolders, request)) return false;
    const isInSdk = folders.map((each) => each && isFoundIn(each, request));
    return isInSdk[i] === false && isInSdk.includes(true);
  };
  return sdks.map((sdk, i) => ({
    tool,
    platform: platforms[i],
    sdk,
    toolchains: [...given.toolchains, ...(sdk === undefined ? [] : toolchainAround(sdk)), ...installed],
    ldflags: ldflags.filter((_, word) => !isForOthers(word, i)),
  }));
}
