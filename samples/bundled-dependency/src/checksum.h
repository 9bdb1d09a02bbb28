// The dependency. Both releases have this interface, but they compute different sums.
int checksum_version(void);
unsigned checksum(const char *text);
