// The options that make an output a framework, and what goes into one.
import { usage } from "../messages/errors.js";
import { flagsInUse, Group, type OptionTable, type Settled } from "./option-table.js";
import { FLAG, listOf, text } from "./option-types.js";
import type { OutputForm } from "./output-kind.js";

export interface FrameworkOptions {
  /** An xcframework's slices are frameworks, not bare libraries. */
  readonly framework?: boolean;
  /** The frameworks' binaries are dylibs, with dSYMs beside them. It implies `framework`. */
  readonly dynamic?: boolean;
  /** Files and bundles for the framework, beyond those of the inputs. */
  readonly resources?: readonly string[];
  /** The framework's `CFBundleIdentifier`. By default that of the first kept input, or else made from the name. */
  readonly bundleId?: string;
  /** The framework's version, such as `2.1.0`. By default that of the first kept input, or else 1.0. */
  readonly bundleVersion?: string;
}

export const FRAMEWORK_OPTIONS = {
  framework: {
    flag: "framework",
    type: FLAG,
    default: false,
    group: Group.Packaging,
    describe: "Put frameworks in the xcframework, not bare libraries",
  },
  dynamic: {
    flag: "dynamic",
    type: FLAG,
    default: false,
    group: Group.Packaging,
    describe: "Make dynamic frameworks, with their dSYMs",
  },
  resources: {
    flag: "resources",
    type: listOf(text("PATH")),
    group: Group.Packaging,
    describe: "One more file or bundle for the framework",
  },
  bundleId: { flag: "bundle-id", type: text("ID"), group: Group.Packaging, describe: "The framework's identifier" },
  bundleVersion: {
    flag: "bundle-version",
    type: text("V"),
    group: Group.Packaging,
    describe: "The framework's version, such as 2.1.0",
  },
} satisfies OptionTable<FrameworkOptions>;

/** What the App Store takes for `CFBundleIdentifier`. */
export const BUNDLE_ID = /^[A-Za-z\d-]+(?:\.[A-Za-z\d-]+)*$/;
/** What it takes for `CFBundleShortVersionString` and `CFBundleVersion`. */
export const BUNDLE_VERSION = /^\d+(?:\.\d+){0,2}$/;

export function checkFrameworkOptions(
  given: Settled<FrameworkOptions, typeof FRAMEWORK_OPTIONS>,
  { wrapper, frameworkName }: OutputForm,
): void {
  const { bundleId, bundleVersion, resources } = given;
  const flag = flagsInUse(given, FRAMEWORK_OPTIONS).at(0);
  if (flag !== undefined && frameworkName === undefined) {
    const cure = wrapper !== undefined ? "Add --framework" : "Name the output *.framework or *.xcframework";
    throw usage(flag, "this is for a framework", `${cure}, or drop the option.`);
  }
  if (bundleId !== undefined && !BUNDLE_ID.test(bundleId)) {
    throw usage(
      "--bundle-id",
      `the App Store does not take "${bundleId}"`,
      "Write letters, digits and hyphens between dots, as in com.example.Sdk.",
    );
  }
  if (bundleVersion !== undefined && !BUNDLE_VERSION.test(bundleVersion)) {
    throw usage(
      "--bundle-version",
      `the App Store does not take "${bundleVersion}"`,
      "Write one to three numbers between dots, as in 2.1.0.",
    );
  }
  if (resources.includes("")) throw usage("--resources", "the path is empty", "Check the variable that holds it.");
}
