import { readFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { cachedFolder, fingerprint } from "../cache.js";
import { run } from "../command.js";
import { unavailableLibraryStub } from "../macho/dylib-stub.js";
import type { Program } from "../program.js";
import type { LinkOptions, ScratchDir } from "../scratch.js";
import { undefinedSymbols } from "../symbols.js";
import type { Target } from "../target.js";
import { ON_MAC } from "../tools.js";
import { unpackNpmPackage } from "./npm-package.js";

const PACKAGE = "@shopify/react-native-skia@1.12.4";

const LIBRARIES = [
  "skottie",
  "sksg",
  "svg",
  "skparagraph",
  "skshaper",
  "skunicode_libgrapheme",
  "skunicode_core",
  "skia",
];

const FRAMEWORKS = ["CoreFoundation", "CoreGraphics", "CoreServices", "CoreText", "Foundation", "ImageIO", "Metal"];

/** What Skia imports from those frameworks, and from the parts of libSystem and libobjc that the loader lacks. */
const NEEDS_A_MAC = [
  /^_k?(CF|CG|CT|MTL|NS|UC)[A-Z]/,
  /^_(\w+(Unicode|TextEncoding)\w*|OBJC_CLASS_\$_\w+|_NSConcrete\w+|__CFConstantStringClassReference)$/,
  /^_(dispatch_\w+|mach_\w+|objc_\w*(Weak|Block)\w*|__isPlatformVersionAtLeast|\w+\$INODE64)$/,
];

/** The package's folder, with `libs/apple`, `libs/android` and the headers in `cpp/skia`. */
export function skiaPackage(): Promise<string> {
  return cachedFolder(PACKAGE.replace(/^.*\//, ""), (folder) =>
    unpackNpmPackage(PACKAGE, ["libs", "cpp/skia"], folder),
  );
}

/** The eight universal libraries in one folder of each xcframework, such as "ios-arm64_arm64e". */
export async function skiaLibraries(identifier = "macos-arm64_x86_64"): Promise<string[]> {
  return (await skiaXcframeworks()).map((bundle, i) => join(bundle, identifier, `lib${LIBRARIES[i]}.a`));
}

/** The eight xcframeworks. */
export async function skiaXcframeworks(): Promise<string[]> {
  const root = await skiaPackage();
  return LIBRARIES.map((name) => join(root, `libs/apple/lib${name}.xcframework`));
}

/** `skia-scenes.cpp`, compiled. Its undefined symbols are the API that a merge has to keep. */
export async function skiaProgramObject(target: Target): Promise<string> {
  return compileOnce(target, "skia-scenes.cpp");
}

/** Links the program against the given libraries. It prints one line for each scene: a name and some hashes. */
export async function linkSkiaProgram(
  dir: ScratchDir,
  libraries: readonly string[],
  { flags = [] }: LinkOptions = {},
): Promise<Program> {
  const inputs = [await skiaProgramObject(dir.target), ...libraries];
  if (ON_MAC) return dir.link(inputs, [], { flags: [...flags, ...FRAMEWORKS.flatMap((name) => ["-framework", name])] });
  const standIns = [await compileOnce(dir.target, "apple-libcxx.cpp"), await frameworksStub(dir.target)];
  return dir.link([...inputs, ...standIns], [], { flags });
}

async function compileOnce(target: Target, name: string): Promise<string> {
  const source = fileURLToPath(new URL(name, import.meta.url));
  const [compiler, ...args] = await target.compiler("cpp");
  args.push("-std=c++17", "-O1", "-DNDEBUG", "-fno-rtti", "-isystem", join(await skiaPackage(), "cpp/skia"));
  // Apple's libc++ lays std::string out differently on arm64, and Skia was built with that layout.
  if (!ON_MAC && target.arch !== "x86_64") args.push("-D_LIBCPP_ABI_ALTERNATE_STRING_LAYOUT");
  const folder = await cachedFolder(`${name}-${fingerprint([...args, readFileSync(source)])}`, async (draft) => {
    await run(compiler, [...args, "-c", source, "-o", join(draft, "compiled.o")]);
  });
  return join(folder, "compiled.o");
}

/** The names come from the original libraries, so a merge cannot pass a lost definition off as an import. */
async function frameworksStub({ arch }: Target): Promise<string> {
  const key = fingerprint([PACKAGE, arch, NEEDS_A_MAC.join(), unavailableLibraryStub([])]);
  const folder = await cachedFolder(`skia-frameworks-${key}`, async (draft) => {
    const imports = await Promise.all(
      (await skiaLibraries()).map((path) => undefinedSymbols(path, [`--arch=${arch}`])),
    );
    const names = imports.flat().filter((name) => NEEDS_A_MAC.some((pattern) => pattern.test(name)));
    await writeFile(join(draft, "frameworks.tbd"), unavailableLibraryStub(names));
  });
  return join(folder, "frameworks.tbd");
}
