#include "../include/Units/units.h"

int divide_rounding(int dividend, int divisor);

int units_fahrenheit(int celsius) { return divide_rounding(9 * celsius, 5) + 32; }
