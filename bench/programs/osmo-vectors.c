// Usage: osmo-vectors K OPC COUNT. Vector n, from 1, has SQN 32 n, and n in the first four bytes of its RAND.
#include <osmocom/core/bits.h>
#include <osmocom/core/utils.h>
#include <osmocom/crypt/auth.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  struct osmo_sub_auth_data subscriber = {
    .type = OSMO_AUTH_TYPE_UMTS,
    .algo = OSMO_AUTH_ALG_MILENAGE,
    .u.umts = {.amf = {0x80, 0x00}, .ind_bitlen = 5},
  };
  osmo_hexparse(argv[1], subscriber.u.umts.k, 16);
  osmo_hexparse(argv[2], subscriber.u.umts.opc, 16);
  uint32_t count = atol(argv[3]);
  struct osmo_auth_vector vector = {0};
  uint8_t rand[16] = {0};

  double start = now();
  for (uint32_t n = 1; n <= count; n++) {
    osmo_store32be(n, rand);
    if (osmo_auth_gen_vec(&vector, &subscriber, rand) < 0) return 1;
  }
  printf("{\"perSecond\": %f, ", count / (now() - start));
  printf("\"autn\": \"%s\", ", osmo_hexdump_nospc(vector.autn, 16));
  printf("\"kc\": \"%s\"}\n", osmo_hexdump_nospc(vector.kc, 8));
  return 0;
}
