// The SDK. Tickets are printed with the sums of checksum 1, so it works with no other release.
#include "tickets.h"
#include "checksum.h"

int sdk_ticket_is_valid(const char *ticket, unsigned printed_sum) { return checksum(ticket) == printed_sum; }

int sdk_checksum_version(void) { return checksum_version(); }
