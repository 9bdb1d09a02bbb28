const ARCHS = ["x86_64", "arm64", "arm64e", "arm64_32"];
const PLATFORMS = ["macos", "maccatalyst"].concat(
  ["ios", "tvos", "watchos", "xros"].flatMap((os) => [os, `${os}-simulator`]),
);
const TARGETS = ARCHS.flatMap((arch) => PLATFORMS.map((platform) => `${arch}-${platform}`)).join(", ");

/** The text of a .tbd file: a dynamic library, for any target, that the linker takes to export the given raw names. */
export function dylibStub(installName: string, names: Iterable<string>): string {
  return `--- !tapi-tbd
tbd-version: 4
targets: [ ${TARGETS} ]
install-name: '${installName}'
exports:
  - targets: [ ${TARGETS} ]
    symbols: [ ${[...new Set(names)].map((name) => `'${name}'`).join(", ")} ]
...
`;
}

/** A library whose symbols link and load, but stop the program when called; see UNAVAILABLE in the loader. */
export function unavailableLibraryStub(names: Iterable<string>): string {
  return dylibStub("/unavailable", names);
}
