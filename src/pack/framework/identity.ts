// A framework's identifier and versions: those of the options, or of the first kept input, or else made from its name.
import type { FrameworkInfo } from "../../formats/framework/info-plist.js";
import { type Dictionary, isDictionary, parsePropertyList } from "../../formats/property-list.js";
import { damagedBundle } from "../../formats/xcframework/manifest.js";
import { listTree, type TreeFile } from "../../io/file-tree.js";
import { readPropertyListFile } from "../../io/text/property-list-file.js";
import { type Diagnostic, note } from "../../messages/diagnostics.js";
import type { Bundle } from "../../model/member.js";
import { BUNDLE_ID, BUNDLE_VERSION, type FrameworkOptions } from "../../options/framework-options.js";
import type { FolderContents } from "../folder-contents.js";
import type { PlatformBuild } from "../platform-build.js";

type Identity = Pick<FrameworkInfo, "identifier" | "shortVersion" | "version" | "inherited">;

/** If none of this platform's kept inputs has an Info.plist, one of `allKept` lends its own. */
export async function identityOf(
  name: string,
  { kept, objCRenamed }: PlatformBuild,
  allKept: readonly Bundle[],
  { bundleId, bundleVersion }: FrameworkOptions,
): Promise<Omit<FolderContents, "entries"> & { identity: Identity }> {
  const model = await firstInfoPlist([...kept, ...allKept]);
  const inherited = model?.root ?? {};
  const diagnostics: Diagnostic[] = [];
  /** `mend` makes a valid value from what the input says, which is "" if it says nothing. */
  const inherit = (key: string, option: string, mend: (stated: string) => string): string => {
    const value = inherited[key];
    const stated = typeof value === "string" || typeof value === "number" ? String(value) : "";
    const mended = mend(stated);
    if (stated !== "" && mended !== stated) {
      const reason = `the App Store does not take its ${key}, "${stated}", so the framework has ${mended}`;
      diagnostics.push(
        note("bundle-contents", { place: model?.bundle.path, reason, remedy: `Set it with ${option}.` }),
      );
    }
    return mended;
  };
  const principal = objCRenamed.find((one) => one.kind === "class" && one.name === inherited.NSPrincipalClass);
  const identity = {
    identifier: bundleId ?? inherit("CFBundleIdentifier", "--bundle-id", (stated) => validIdentifier(stated, name)),
    shortVersion:
      bundleVersion ??
      inherit("CFBundleShortVersionString", "--bundle-version", (stated) => validVersion(stated, "1.0")),
    version: bundleVersion ?? inherit("CFBundleVersion", "--bundle-version", (stated) => validVersion(stated, "1")),
    inherited: { ...inherited, ...(principal && { NSPrincipalClass: principal.newName }) },
  };
  return { identity, sources: model === undefined ? [] : [model.file], diagnostics };
}

async function firstInfoPlist(
  bundles: readonly Bundle[],
): Promise<{ bundle: Bundle; file: TreeFile; root: Dictionary } | undefined> {
  for (const bundle of bundles) {
    const path = bundle.contents(false).infoPlist;
    const file = path === undefined ? undefined : listTree(path, [], bundle.folder, "resources").at(0);
    if (file === undefined) continue;
    const root = await parsePropertyList(await readPropertyListFile(file.range));
    if (isDictionary(root)) return { bundle, file, root };
    throw damagedBundle(file.range.file.path, "it is not a well-formed property list with a dictionary");
  }
  return undefined;
}

/** Xcode too puts a hyphen for each character that an identifier cannot have. A build setting left unexpanded is no use. */
function validIdentifier(stated: string, name: string): string {
  const mended = stated.replace(/[^A-Za-z\d.-]/g, "-");
  return BUNDLE_ID.test(mended) && !stated.includes("$") ? mended : `framework.${name.replace(/[^A-Za-z\d]/g, "-")}`;
}

/** 2.1.0-beta.3 gives 2.1.0. */
function validVersion(stated: string, fallback: string): string {
  const numbers = /^v?([\d.]*\d)/.exec(stated)?.[1].split(".").slice(0, 3).join(".") ?? "";
  return BUNDLE_VERSION.test(numbers) ? numbers : fallback;
}
