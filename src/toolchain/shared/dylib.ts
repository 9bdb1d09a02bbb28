// Links prelinked Mach-O slices into dylibs with Apple's ld or ld64.lld. Each architecture is linked on its own, and
// each platform's results are joined into a universal file.
import { join } from "node:path";
import { append } from "../../collections/lists-by-key.js";
import { combineDiagnostics } from "../../messages/combine-diagnostics.js";
import { type Diagnostic, listing, note } from "../../messages/diagnostics.js";
import { ArweldError } from "../../messages/errors.js";
import type { FinalLink, FinalLinks } from "../../pack/final-link.js";
import type { OutputSlice } from "../../pack/pack.js";
import { universalImage } from "../../pack/universal-image.js";
import { allInOrder } from "../../workers/in-order.js";
import { namedLinker } from "../request.js";
import { findTool, machOTool, type Tool } from "../tools.js";
import type { Workspace } from "../workspace.js";
import { type GivenSdks, readGivenSdks } from "./choose-sdk.js";
import { makeDsym } from "./dsym.js";
import { linkSlice } from "./dylib-slice.js";
import { type LinkEnvironment, linkEnvironments } from "./link-environment.js";

interface LinkedPlatform {
  readonly image: FinalLink;
  /** The imports that are unbound because the platform has no SDK. */
  readonly unbound: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

export async function linkDylibs(workspace: Workspace, slices: readonly OutputSlice[]): Promise<FinalLinks> {
  const given = readGivenSdks(workspace.settings.sdks);
  const tool = await chooseTool(workspace, given);
  const byPlatform = new Map<string | undefined, OutputSlice[]>();
  for (const slice of slices) append(byPlatform, slice.target.platforms.at(0), slice);
  const environments = await linkEnvironments(workspace, tool, given, [...byPlatform.keys()]);
  const linked = await allInOrder(
    [...byPlatform.values()].map((own, i) => linkPlatform(workspace, environments[i], own)),
  );
  return {
    images: linked.map(({ image }) => image),
    diagnostics: [...combineDiagnostics(linked.map(({ diagnostics }) => diagnostics)), ...describeUnbound(linked)],
  };
}

/** An Xcode that was named brings its linker, since an older one may not read its SDKs. */
async function chooseTool(workspace: Workspace, { programFolders }: GivenSdks): Promise<Tool> {
  const { settings } = workspace;
  const xcodeLinkers = namedLinker(settings) === undefined ? programFolders.map((folder) => join(folder, "ld")) : [];
  const tool = (await findTool(workspace, xcodeLinkers, ["apple-ld"])) ?? (await machOTool(workspace));
  if (tool !== undefined) return tool;
  throw new ArweldError("missing-tool", {
    place: settings.output,
    reason: "a dylib needs ld64.lld or Apple's ld, and neither is on PATH",
    remedy: "Install lld or Xcode, or give the linker's path with --linker.",
  });
}

async function linkPlatform(
  workspace: Workspace,
  environment: LinkEnvironment,
  slices: readonly OutputSlice[],
): Promise<LinkedPlatform> {
  const linked = await allInOrder(slices.map((slice) => linkSlice(workspace, environment, slice)));
  const { dsym, diagnostics } = await makeDsym(workspace, environment.tool, linked);
  return {
    image: {
      platform: slices[0].target.platforms.at(0),
      contents: universalImage(linked),
      dsym,
      versions: linked.flatMap(({ versions }) => versions),
    },
    unbound: environment.sdk === undefined ? linked.flatMap(({ unbound }) => unbound) : [],
    diagnostics: [...linked.flatMap((slice) => slice.diagnostics), ...diagnostics],
  };
}

function describeUnbound(linked: readonly LinkedPlatform[]): Diagnostic[] {
  const lacking = linked.filter(({ unbound }) => unbound.length > 0);
  if (lacking.length === 0) return [];
  const names = [...new Set(lacking.flatMap(({ unbound }) => unbound))].sort();
  const where = linked.length > 1 ? ` for ${lacking.map(({ image }) => image.platform).join(", ")}` : "";
  return [
    note("imports-unbound", {
      ...listing(`there is no SDK${where}, so the dylib's imports are looked up at run time`, names),
      remedy: "The App Store needs them bound. To bind them and catch missing ones, give an SDK with --sdk or SDKROOT.",
    }),
  ];
}
