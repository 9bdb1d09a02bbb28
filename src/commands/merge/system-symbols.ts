// What `--sdk` adds to `--no-undefined`: the names that the system and the app's compiler will supply.
import { SdkFiles } from "../../dyld/sdk-stubs.js";
import { missingFromSdk } from "../../dyld/supplied-symbols.js";
import { APPLE_PLATFORMS } from "../../formats/macho/platform.js";
import type { Target } from "../../model/member.js";
import { rulesFor } from "../../model/object-formats.js";
import { readGivenSdks } from "../../toolchain/shared/choose-sdk.js";
import { givenSdkFor } from "../../toolchain/shared/given-sdk.js";
import { missingFromSysroots } from "../../toolchain/shared/sysroot-symbols.js";

/** What every compiler's driver links in by itself, from its own folder and not from an SDK. They are spelled as in C. */
const FROM_THE_COMPILER = new RegExp(
  `^(?:${[
    // Arithmetic and conversions, whose names end in their operands' modes: __udivti3, __truncdfhf2, __fixunsdfti.
    "__[a-z]+(?:[qhsdt]i|[bhsdtx][fc])[2-4]",
    "__(?:fix|float)[a-z]*(?:[sdt]i|[hsdtx]f)",
    "__(?:aeabi|aarch64|gnu_thumb1|riscv)_\\w+",
    "__gnu_[fh]2[fh]_ieee|__emutls_get_address|__clear_cache|__stack_chk_fail_local|_*chkstk(?:_ms|_darwin)?",
    "__cpu_(?:model|features2|indicator_init)|__init_cpu_features\\w*|__is(?:OS|Platform\\w*)VersionAtLeast",
    "_Unwind_\\w+|__gcc_personality_\\w+|_swift_FORCE_LOAD_\\$_swiftCompatibility\\w+",
    // Android has these in the start files.
    "atexit|pthread_atfork",
  ].join("|")})$`,
);

/** Those of `symbols` that an app would still lack, whichever of the SDK's libraries it links. */
export function missingFromSystem(symbols: readonly string[], sdks: readonly string[], target: Target): Set<string> {
  const { namePrefix } = rulesFor(target);
  const wanted = symbols.filter((name) => !FROM_THE_COMPILER.test(name.slice(namePrefix.length)));
  if (target.format !== "macho") return missingFromSysroots(wanted, sdks, target);
  const given = readGivenSdks(sdks).sdks;
  const platforms = APPLE_PLATFORMS.filter(({ name }) => target.platforms.includes(name)).map(({ number }) => number);
  return new Set(
    (platforms.length > 0 ? platforms : [undefined]).flatMap((platform) => {
      const sdk = givenSdkFor(given, platform);
      if (sdk === undefined) return wanted;
      return [...missingFromSdk(wanted, new SdkFiles(sdk.path), { architecture: target.architecture ?? "", platform })];
    }),
  );
}
