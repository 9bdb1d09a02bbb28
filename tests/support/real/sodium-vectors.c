// Computes published test vectors with libsodium. libsodium.ts has the results and their sources.
#include <stdio.h>
#include <string.h>

typedef unsigned char Byte;
typedef unsigned long long Length;

typedef struct {
  void *name, *random, *stir, *uniform;
  void (*fill)(void *out, size_t size);
  void *close;
} RandomSource;

int randombytes_set_implementation(const RandomSource *source);
int sodium_init(void);
int crypto_stream_salsa20(Byte *out, Length size, const Byte *nonce, const Byte *key);
int crypto_hash_sha256(Byte *out, const void *in, Length size);
int crypto_generichash(Byte *out, size_t out_size, const void *in, Length size, const Byte *key, size_t key_size);
int crypto_onetimeauth(Byte *out, const void *in, Length size, const Byte *key);
int crypto_scalarmult_base(Byte *out, const Byte *scalar);
int crypto_scalarmult(Byte *out, const Byte *scalar, const Byte *point);
int crypto_sign_seed_keypair(Byte *public_key, Byte *secret_key, const Byte *seed);
int crypto_sign_detached(Byte *out, Length *out_size, const void *in, Length size, const Byte *secret_key);

static Byte out[64];

// sodium_init wants random bytes, and the usual source needs Apple's system calls. No vector depends on them.
static void fill_with_ones(void *bytes, size_t size) { memset(bytes, 1, size); }
static const RandomSource NOT_RANDOM = {.fill = fill_with_ones};

static void show(const char *name, int status, size_t size) {
  printf("%s %s", name, status ? "failed " : "");
  for (size_t i = 0; i < size; i++) printf("%02x", out[i]);
  printf("\n");
  memset(out, 0, sizeof out);
}

static void parse_key(Byte key[32], const char *hex) {
  for (int i = 0; i < 32; i++) sscanf(hex + 2 * i, "%2hhx", key + i);
}

int main(void) {
  Byte key[32] = {0x80}, nonce[8] = {0}, public_key[32], secret_key[64];

  // On x86_64, Salsa20 is the xmm6 assembly until sodium_init picks by CPU. X25519 is sandy2x after it, given AVX.
  show("salsa20-default", crypto_stream_salsa20(out, 64, nonce, key), 64);
  if (randombytes_set_implementation(&NOT_RANDOM) || sodium_init() < 0) return 1;
  show("salsa20-best", crypto_stream_salsa20(out, 64, nonce, key), 64);

  show("sha256", crypto_hash_sha256(out, "abc", 3), 32);
  show("blake2b", crypto_generichash(out, 64, "abc", 3, NULL, 0), 64);

  const char *message = "Cryptographic Forum Research Group";
  parse_key(key, "85d6be7857556d337f4452fe42d506a80103808afb0db2fd4abff6af4149f51b");
  show("poly1305", crypto_onetimeauth(out, message, strlen(message), key), 16);

  parse_key(key, "77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a");
  parse_key(public_key, "de9edb7d7b7dc1b4d35b61c2ece435373f8343c85b78674dadfc7e146f882b4f");
  show("x25519-public", crypto_scalarmult_base(out, key), 32);
  show("x25519-shared", crypto_scalarmult(out, key, public_key), 32);

  parse_key(key, "9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60");
  crypto_sign_seed_keypair(public_key, secret_key, key);
  show("ed25519", crypto_sign_detached(out, NULL, "", 0, secret_key), 64);
}
