import { existsSync } from "node:fs";
import { join } from "node:path";
import { HOST_ARCH, libcFolder } from "../linux-system.js";
import { c, type Source } from "../source.js";

/** A file that one of Debian's packages puts in the host's library folder. */
export function debianLibrary(file: string, debianPackage: string): string {
  const path = join(libcFolder(HOST_ARCH), file);
  if (existsSync(path)) return path;
  throw new Error(`The tests need ${debianPackage}, which is not installed. scripts/test.sh installs it.`);
}

export const cryptoLibrary = () => debianLibrary("libcrypto.a", "libssl-dev");
export const zlibLibrary = () => debianLibrary("libz.a", "zlib1g-dev");

/** `int sdk_sha256(const char *text, char hex[65])` hashes through both SHA256 and a provider; 1 means they agree. */
export const CRYPTO_SDK: Source = c(`
  #include <openssl/evp.h>
  #include <openssl/sha.h>
  #include <stdio.h>
  #include <string.h>
  int sdk_sha256(const char *text, char hex[65]) {
    unsigned char direct[32], provided[32];
    SHA256((const unsigned char *)text, strlen(text), direct);
    for (int i = 0; i < 32; i++) sprintf(hex + 2 * i, "%02x", direct[i]);
    return EVP_Digest(text, strlen(text), provided, NULL, EVP_sha256(), NULL) && !memcmp(direct, provided, 32);
  }`);

/** FIPS 180-2, B.1 */
export const SHA256_OF_ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

/** `unsigned long sdk_round_trip(const char *text)` compresses and restores a short text, and returns its CRC-32. */
export const ZLIB_SDK: Source = c(`
  #include <string.h>
  #include <zlib.h>
  unsigned long sdk_round_trip(const char *text) {
    Bytef packed[1024], restored[1024];
    uLongf packed_size = sizeof packed, size = sizeof restored;
    if (compress(packed, &packed_size, (const Bytef *)text, strlen(text)) != Z_OK) return 0;
    if (uncompress(restored, &size, packed, packed_size) != Z_OK) return 0;
    return crc32(0, restored, size);
  }`);

/** CRC-32's check value. */
export const CRC32_OF_123456789 = "cbf43926";
