// Links prelinked Mach-O slices into a dylib with Apple's ld or ld64.lld. Each architecture is linked on its own, and
// each platform's results are joined into a universal file.
import { basename, dirname, join } from "node:path";
import { append } from "../../collections/lists-by-key.js";
import { architectureName, type Cpu } from "../../formats/macho/cpu.js";
import { MachOObject } from "../../formats/macho/read.js";
import type { FileRange } from "../../io/file-range.js";
import { combineDiagnostics } from "../../messages/combine-diagnostics.js";
import { listing, note } from "../../messages/diagnostics.js";
import { ArweldError } from "../../messages/errors.js";
import { isLinkerMade } from "../../model/linker-made-names.js";
import type { FinalLink, FinalLinks } from "../../pack/final-link.js";
import type { OutputSlice } from "../../pack/pack.js";
import { universalImage } from "../../pack/universal-image.js";
import { allInOrder } from "../../workers/in-order.js";
import { symbolList, targetFlags } from "../apple-flags.js";
import { readMachOHeaders, wholeFile } from "../read-back.js";
import { machOTool, type Tool } from "../tools.js";
import type { Workspace } from "../workspace.js";
import { findSdk, sdkFlags, stubFlags } from "./apple-sdk.js";
import { makeDsym } from "./dsym.js";
import type { LinkedSlice } from "./linked-slice.js";
import { writePrelinked } from "./prelinked-file.js";

export async function linkDylibs(workspace: Workspace, slices: readonly OutputSlice[]): Promise<FinalLinks> {
  const tool = await machOTool(workspace);
  if (tool === undefined) {
    throw new ArweldError("missing-tool", {
      place: workspace.settings.output,
      reason: "a dylib needs ld64.lld or Apple's ld, and neither is on PATH",
      remedy: "Install lld or Xcode, or give the linker's path with --linker.",
    });
  }
  const linked = await allInOrder(slices.map((slice) => linkSlice(workspace, tool, slice)));
  const byPlatform = new Map<string | undefined, LinkedSlice[]>();
  for (const slice of linked) append(byPlatform, slice.platform, slice);
  const groups = [...byPlatform.values()];
  const dsyms = await allInOrder(groups.map((group) => makeDsym(workspace, tool, group)));
  const diagnostics = combineDiagnostics([...linked, ...dsyms].map((stage) => stage.diagnostics));
  const unbound = [...new Set(linked.flatMap((slice) => slice.unbound))].sort();
  if (unbound.length > 0) {
    diagnostics.push(
      note("imports-unbound", {
        ...listing("there is no SDK, so the dylib's imports are looked up at run time", unbound),
        remedy: "To bind them now and catch missing ones, give an SDK with --sdk or SDKROOT.",
      }),
    );
  }
  const images = groups.map((group, i): FinalLink => ({
    platform: group[0].platform,
    contents: universalImage(group),
    dsym: dsyms[i].dsym,
    versions: group.flatMap(({ versions }) => versions ?? []),
  }));
  return { images, diagnostics };
}

async function linkSlice(workspace: Workspace, tool: Tool, slice: OutputSlice): Promise<LinkedSlice> {
  const { output, installName = `@rpath/${basename(output)}`, ldflags } = workspace.settings;
  const file = await writePrelinked(workspace, slice);
  const { architecture, folder } = file;
  const { platforms, sections } = new MachOObject(file.bytes, file.path);
  if (platforms.length === 0 && !ldflags.includes("-platform_version")) {
    throw new ArweldError("incompatible-inputs", {
      place: output,
      reason: "no member says which platform it is for",
      remedy: "Pass --ldflag=-platform_version, and its three values each with --ldflag.",
    });
  }
  const numbers = platforms.map(({ platform }) => platform);
  const sdk = await findSdk(workspace, numbers.at(0));
  const objectFolder = dirname(file.path);
  // The file's name goes into its UUID and its signature.
  const path = await workspace.write(`${folder}/linked/${basename(output)}`, "");
  const diagnostics = await workspace.link(
    [
      ...tool.command,
      ...targetFlags(tool, architecture, platforms),
      ...["-dylib", "-install_name", installName, "-oso_prefix", join(objectFolder, "/"), "-o", path],
      ...["-exported_symbols_list", await workspace.write(`${folder}/exports.txt`, symbolList(file.exports))],
      file.path,
      ...ldflags,
      ...(sdk === undefined ? await stubFlags(workspace, numbers, file) : sdkFlags(sdk, numbers.at(0), file)),
    ],
    "Add the libraries and frameworks that it lacks with --ldflag, or choose another linker with --linker.",
  );
  const range = await wholeFile(path);
  const stated = platforms.at(0);
  return {
    platform: slice.target.platforms.at(0),
    versions: stated && { architecture, minimumOs: stated.minimumOs, sdk: Math.max(stated.sdk, stated.minimumOs) },
    cpu: requireArchitecture(range, architecture, tool),
    range,
    objectFolder,
    debugSections: sections.map(({ name }) => name).filter((name) => name.startsWith("__debug_")),
    unbound: sdk === undefined ? file.imports.filter((name) => !isLinkerMade(name)) : [],
    diagnostics,
  };
}

/** ld64.lld accepts `-arch arm64e`, and then writes a plain arm64 image whose pointers nothing signs. */
function requireArchitecture(range: FileRange, architecture: string, { command }: Tool): Cpu {
  const { cpu } = readMachOHeaders(range);
  if (architectureName(cpu) === architecture) return cpu;
  throw new ArweldError("linker-failed", {
    reason: `${command[0]} cannot link ${architecture}: it wrote an image for ${architectureName(cpu)}`,
    remedy: "Link with Apple's ld, or choose the other architectures with --arch.",
  });
}
