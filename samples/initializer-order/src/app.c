#include <stdio.h>

int sdk_timeout_seconds(void);

int main(void) { printf("the timeout is %d seconds\n", sdk_timeout_seconds()); }
