// The SDK's API.
int sdk_ticket_is_valid(const char *ticket, unsigned printed_sum);
int sdk_checksum_version(void);
