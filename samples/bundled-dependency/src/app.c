// A customer's app, which uses checksum 2 for its own purposes.
#include <stdio.h>
#include "checksum.h"
#include "tickets.h"

int main(void) {
  printf("the app uses checksum %d, the SDK uses checksum %d\n", checksum_version(), sdk_checksum_version());
  printf("the ticket is %s\n", sdk_ticket_is_valid("ABC", 'A' + 'B' + 'C') ? "valid" : "rejected");
}
