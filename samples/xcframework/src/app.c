#include <Units/units.h>
#include <stdio.h>

int main(void) { printf("37 C is %d F\n", units_fahrenheit(37)); }
