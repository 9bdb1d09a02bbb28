// The options of `deps`.
import { usage } from "../messages/errors.js";
import { INPUT_OPTIONS } from "./input-options.js";
import { type OptionTable, settle, type Settled } from "./option-table.js";
import { FOLDER, listOf, oneOrMore, text } from "./option-types.js";
import { DEMANGLE_OPTION } from "./reading-options.js";

export const DYLD_VARIABLES = [
  "DYLD_LIBRARY_PATH",
  "DYLD_FRAMEWORK_PATH",
  "DYLD_FALLBACK_LIBRARY_PATH",
  "DYLD_FALLBACK_FRAMEWORK_PATH",
  "DYLD_VERSIONED_LIBRARY_PATH",
  "DYLD_VERSIONED_FRAMEWORK_PATH",
  "DYLD_IMAGE_SUFFIX",
  "DYLD_ROOT_PATH",
] as const;
export type DyldVariable = (typeof DYLD_VARIABLES)[number];

export interface DepsOptions {
  /** Dylibs, programs and bundles, or the frameworks, xcframeworks and apps that hold them. Each is checked by itself. */
  readonly inputs: readonly string[];
  /** The program or app that will load them. It gives `@executable_path` its meaning, and adds its run paths. */
  readonly executable?: string;
  /** dyld's variables, each as `NAME=VALUE`. The process's own environment is not read. */
  readonly env?: readonly string[];
  /** An Apple SDK, or one for each platform. Without one, the system's libraries are not checked. */
  readonly sdk?: string | readonly string[];
  /** The slices to check, such as `arm64` or `ios-simulator`. By default, all. */
  readonly architectures?: readonly string[];
  /** `false` leaves C++ and Rust names as the images spell them. */
  readonly demangle?: boolean;
  readonly signal?: AbortSignal;
}

export const DEPS_OPTIONS = {
  inputs: INPUT_OPTIONS.inputs,
  executable: { flag: "executable", type: text("FILE"), describe: "The program or app that will load it" },
  env: {
    flag: "env",
    type: listOf(text("NAME=VALUE")),
    describe: "Set one of dyld's variables, such as DYLD_LIBRARY_PATH",
  },
  sdk: { flag: "sdk", type: oneOrMore(FOLDER), describe: "A platform's SDK, which says what the system has" },
  architectures: { ...INPUT_OPTIONS.architectures, group: undefined },
  demangle: DEMANGLE_OPTION,
  signal: INPUT_OPTIONS.signal,
} satisfies OptionTable<DepsOptions>;

export interface DepsSettings extends Omit<Settled<DepsOptions, typeof DEPS_OPTIONS>, "sdk"> {
  readonly sdks: readonly string[];
}

export function settleDeps(options: DepsOptions): DepsSettings {
  const { sdk = [], ...settings } = settle(options, DEPS_OPTIONS, "inputs");
  const { inputs, executable, env } = settings;
  const sdks = [sdk].flat();
  if (inputs.length === 0)
    throw usage(undefined, "there is no image to check", "Name a dylib, a framework or a program.");
  if ([...inputs, executable, ...sdks].includes("")) {
    throw usage(undefined, "the path of an image or an SDK is empty", "Check the variable that holds it.");
  }
  const unknown = env.find((setting) => splitSetting(setting) === undefined);
  if (unknown !== undefined) {
    const remedy = `Write NAME=VALUE, where NAME is one of ${DYLD_VARIABLES.join(", ")}.`;
    throw usage("--env", `"${unknown}" sets no variable that bears on dyld's search`, remedy);
  }
  return { ...settings, sdks };
}

/** Undefined unless it is `NAME=VALUE` for one of `DYLD_VARIABLES`. */
export function splitSetting(setting: string): [name: DyldVariable, value: string] | undefined {
  const name = DYLD_VARIABLES.find((each) => setting.startsWith(`${each}=`));
  return name && [name, setting.slice(name.length + 1)];
}
