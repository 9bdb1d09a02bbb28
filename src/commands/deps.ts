// `deps`: loads each slice of an image on paper, as dyld would, and reports what is missing.
import { setImmediate } from "node:timers/promises";
import { warnOfOtherSystems } from "../dyld/elsewhere.js";
import { canonicalPath, loadableSlice } from "../dyld/image-files.js";
import type { ProcessTarget } from "../dyld/platform-rules.js";
import { Process } from "../dyld/process.js";
import { type DepsSlice, describeSlice } from "../dyld/report.js";
import { SdkFiles, SdkStubs } from "../dyld/sdk-stubs.js";
import type { Loader } from "../dyld/search-order.js";
import { chooseSlices } from "../extract/linked-images.js";
import { openImageFiles } from "../extract/loadable-images.js";
import { SliceChoice } from "../extract/slice-choice.js";
import { architectureName } from "../formats/macho/cpu.js";
import { platformName } from "../formats/macho/platform.js";
import { throwIfAborted } from "../messages/abort.js";
import { combineDiagnostics } from "../messages/combine-diagnostics.js";
import type { Diagnostic } from "../messages/diagnostics.js";
import { ArweldError, usage } from "../messages/errors.js";
import type { SliceIdentity } from "../model/slice-identity.js";
import { demangleNames } from "../model/symbol-name.js";
import { type DepsOptions, type DepsSettings, settleDeps } from "../options/deps-options.js";
import { readGivenSdks } from "../toolchain/shared/choose-sdk.js";
import { givenSdkFor } from "../toolchain/shared/given-sdk.js";
import { throwHostFailure } from "./host-failures.js";

export interface DepsReport {
  /** For each input in turn: one for each of its architectures and platforms. */
  readonly slices: readonly DepsSlice[];
  readonly diagnostics: readonly Diagnostic[];
}

/** One slice of a file, for one of its platforms. */
interface Subject extends Loader, SliceIdentity {
  readonly target: ProcessTarget;
}

/** A process to load: its program, if that is known, and the image to check in it. */
interface Launch {
  readonly target: ProcessTarget;
  readonly program: Loader | undefined;
  readonly root: Loader;
}

export async function deps(options: DepsOptions): Promise<DepsReport> {
  return check(settleDeps(options)).catch(throwHostFailure);
}

async function check(settings: DepsSettings): Promise<DepsReport> {
  const { signal } = settings;
  throwIfAborted(signal);
  const { sdks } = readGivenSdks(settings.sdks);
  const sdkFiles = new Map(sdks.map((sdk) => [sdk.path, new SdkFiles(sdk.path)]));
  const slices: DepsSlice[] = [];
  const diagnostics: Diagnostic[][] = [];
  for (const { target, program, root } of await planLaunches(settings)) {
    await setImmediate();
    throwIfAborted(signal);
    const files = sdkFiles.get(givenSdkFor(sdks, target.platform)?.path ?? "");
    const process = new Process(target, program, settings.env, files && new SdkStubs(files, target));
    const { slice, images } = describeSlice(process, process.open(root), files?.root);
    slices.push(slice);
    diagnostics.push(warnOfOtherSystems(images, target));
  }
  if (settings.demangle) {
    const imports = slices.flatMap(({ findings, uncheckedImports, absentImports }) => [
      ...findings.filter((finding) => finding.kind === "missing-import"),
      ...uncheckedImports,
      ...absentImports,
    ]);
    await demangleNames(imports, signal);
  }
  return { slices, diagnostics: combineDiagnostics(diagnostics) };
}

async function planLaunches({ inputs, executable, architectures }: DepsSettings): Promise<Launch[]> {
  const choice = new SliceChoice(architectures);
  const programs = executable === undefined ? undefined : await subjectsIn(executable, choice);
  const other = programs?.find(({ image }) => image.kind !== "program");
  if (other !== undefined) {
    throw usage(
      "--executable",
      `"${executable}" is a ${other.image.kind}`,
      "Name the program or app that loads the image.",
    );
  }
  const launches: Launch[] = [];
  for (const input of new Set(inputs)) {
    const subjects = await subjectsIn(input, choice);
    const isProgram = subjects[0].image.kind === "program";
    if (programs !== undefined && !isProgram) launches.push(...launchesOf(programs, subjects));
    else
      launches.push(...subjects.map((root) => ({ target: root.target, program: isProgram ? root : undefined, root })));
  }
  return launches;
}

async function subjectsIn(input: string, choice: SliceChoice): Promise<Subject[]> {
  const subjects = (await openImageFiles(input, choice)).flatMap(({ path, images }) =>
    images.flatMap((image) => {
      const architecture = architectureName(image.cpu);
      const stated = [...new Set(image.platforms.map(({ platform }) => platform))];
      return (stated.length > 0 ? stated : [undefined]).map((platform) => ({
        path: canonicalPath(path),
        image,
        target: { architecture, platform },
        architecture,
        platforms: platform === undefined ? [] : [platformName(platform)],
      }));
    }),
  );
  return chooseSlices(subjects, choice, input);
}

/** Each slice of the program loads the slice that suits it best. Those of the image that none would load are passed over. */
function launchesOf(programs: readonly Subject[], subjects: readonly Subject[]): Launch[] {
  const launches = programs.flatMap((program) => {
    const { target } = program;
    const exact = subjects.filter((each) => each.target.platform === target.platform);
    const pool = exact.length > 0 ? exact : subjects;
    const image = loadableSlice(
      pool.map((each) => each.image),
      target,
    );
    const root = pool.find((each) => each.image === image);
    return root === undefined ? [] : { target, program, root };
  });
  if (launches.length > 0) return launches;
  const describe = (slices: readonly Subject[]): string =>
    slices.map((each) => [each.architecture, ...each.platforms].join(" ")).join(", ");
  throw new ArweldError("incompatible-inputs", {
    place: subjects[0].path,
    reason: `it is for ${describe(subjects)}, and so cannot be loaded into ${programs[0].path}, which is for ${describe(programs)}`,
    remedy: "Pass builds of both for one platform and architecture.",
  });
}
