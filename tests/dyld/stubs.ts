// One library, which re-exports a second, in each version of the .tbd format.
export const KIT = "/System/Library/Frameworks/Kit.framework/Kit";
const INNER = "/System/Library/PrivateFrameworks/Inner.framework/Inner";

/** What it exports on arm64. Only x86_64 has `_intel`. */
export const KIT_SYMBOLS = [
  "_plain",
  "_weak",
  "_local",
  "_inner",
  "_OBJC_CLASS_$_No",
  "_OBJC_METACLASS_$_No",
  "_OBJC_IVAR_$_No._count",
];

function beforeVersion4(tag: string, underscore: string): string {
  return `---${tag}
archs: [ x86_64, arm64 ]
platform: macosx
install-name: ${KIT}
current-version: 1.10
exports:
  - archs: [ x86_64, arm64 ]
    re-exports: [ ${INNER} ]
    symbols: [ _plain ]
    objc-classes: [ ${underscore}No ]
    objc-ivars: [ ${underscore}No._count ]
    weak-def-symbols: [ _weak ]
    thread-local-symbols: [ _local ]
  - archs: [ x86_64 ]
    symbols: [ _intel ]
---${tag}
archs: [ x86_64, arm64 ]
platform: macosx
install-name: ${INNER}
exports:
  - archs: [ x86_64, arm64 ]
    symbols: [ _inner ]
...
`;
}

const BOTH = "[ x86_64-macos, arm64-macos ]";
const VERSION_4 = `--- !tapi-tbd
tbd-version: 4
targets: ${BOTH}
install-name: '${KIT}'
reexported-libraries:
  - targets: ${BOTH}
    libraries: [ '${INNER}' ]
exports:
  - targets: ${BOTH}
    objc-classes: [ No ]
    objc-ivars: [ No._count ]
    weak-symbols: [ _weak ]
    thread-local-symbols: [ _local ]
  - targets: [ x86_64-macos ]
    symbols: [ _intel ]
reexports:
  - targets: ${BOTH}
    symbols: [ _plain ]
undefineds:
  - targets: ${BOTH}
    symbols: [ _intel ]
--- !tapi-tbd
tbd-version: 4
targets: ${BOTH}
install-name: '${INNER}'
exports:
  - targets: ${BOTH}
    symbols: [ _inner ]
...
`;

const TARGET_INFO = ["x86_64-macos", "arm64-macos"].map((target) => ({ target, min_deployment: "11" }));
const VERSION_5 = {
  tapi_tbd_version: 5,
  main_library: {
    target_info: TARGET_INFO,
    install_names: [{ name: KIT }],
    current_versions: [{ version: "1.10" }],
    reexported_libraries: [{ names: [INNER] }],
    exported_symbols: [
      { text: { weak: ["_weak"] }, data: { thread_local: ["_local"], objc_class: ["No"], objc_ivar: ["No._count"] } },
      { targets: ["x86_64-macos"], text: { global: ["_intel"] } },
    ],
    reexported_symbols: [{ text: { global: ["_plain"] } }],
  },
  libraries: [
    {
      target_info: TARGET_INFO,
      install_names: [{ name: INNER }],
      exported_symbols: [{ data: { global: ["_inner"] } }],
    },
  ],
};

export const KIT_STUBS = {
  1: beforeVersion4("", "_"),
  2: beforeVersion4(" !tapi-tbd-v2", "_"),
  3: beforeVersion4(" !tapi-tbd-v3", ""),
  4: VERSION_4,
  5: `${JSON.stringify(VERSION_5, undefined, 2)}\n`,
};
