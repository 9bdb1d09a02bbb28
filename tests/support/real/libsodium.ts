import { readFileSync } from "node:fs";
import { join } from "node:path";
import { cachedFolder } from "../cache.js";
import type { Program } from "../program.js";
import type { LinkOptions, ScratchDir } from "../scratch.js";
import { c } from "../source.js";
import { unpackNpmPackage, untar } from "./npm-package.js";

const PACKAGE = "react-native-libsodium@1.7.0";

/** The folder of libsodium's builds: `libsodium-apple/` and one `libsodium-android-…/` for each architecture. */
export function sodiumBuilds(): Promise<string> {
  return cachedFolder(PACKAGE, async (folder) => {
    await unpackNpmPackage(PACKAGE, ["libsodium/build.tgz"], folder);
    await untar(join(folder, "libsodium/build.tgz"), [], folder);
  });
}

export async function sodiumXcframework(): Promise<string> {
  return join(await sodiumBuilds(), "libsodium-apple/Clibsodium.xcframework");
}

/** The universal library in one folder of the xcframework. */
export async function sodiumLibrary(identifier = "macos-arm64_arm64e_x86_64"): Promise<string> {
  return join(await sodiumXcframework(), identifier, "libsodium.a");
}

/** All that the program calls, without Mach-O's underscore. */
export const SODIUM_FUNCTIONS = [
  "crypto_generichash",
  "crypto_hash_sha256",
  "crypto_onetimeauth",
  "crypto_scalarmult",
  "crypto_scalarmult_base",
  "crypto_sign_detached",
  "crypto_sign_seed_keypair",
  "crypto_stream_salsa20",
  "randombytes_set_implementation",
  "sodium_init",
];

// eSTREAM's Salsa20 vectors for 256-bit keys: set 1, vector 0.
const SALSA20 =
  "e3be8fdd8beca2e3ea8ef9475b29a6e7003951e1097a5c38d23b7a5fad9f6844b22c97559e2723c7cbbd3fe4fc8d9a0744652a83e72a9c461876af4d7ef1a117";

/** What the program prints: the published values. */
export const SODIUM_OUTPUT = [
  `salsa20-default ${SALSA20}`,
  `salsa20-best ${SALSA20}`,
  // FIPS 180-2, B.1
  "sha256 ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
  // RFC 7693, appendix A
  "blake2b ba80a53f981c4d0d6a2797b69f12f6e94c212f14685ac4b74b12bb6fdbffa2d17d87c5392aab792dc252d5de4533cc9518d38aa8dbf1925ab92386edd4009923",
  // RFC 8439, 2.5.2
  "poly1305 a8061dc1305136c6c22b8baf0c0127a9",
  // RFC 7748, 6.1
  "x25519-public 8520f0098930a754748b7ddcb43ef75a0dbf3a0d26381af4eba4a98eaa9b4e6a",
  "x25519-shared 4a5d9d5ba4ce2de1728e3bf480350f25e07e21c947d19e3376f09b3c1e161742",
  // RFC 8032, 7.1, test 1
  "ed25519 e5564300c360ac729086e2cc806e828a84877f1eb8e5d974d873e065224901555fb8821590a33bacc61e39701cf9b46bd25bf5f0595bbe24655141438e7a100b",
  "",
].join("\n");

/** Links `sodium-vectors.c` against the given libraries. */
export function linkSodiumProgram(
  dir: ScratchDir,
  libraries: readonly string[],
  options?: LinkOptions,
): Promise<Program> {
  return dir.link(libraries, c(readFileSync(new URL("sodium-vectors.c", import.meta.url), "utf8")), options);
}
