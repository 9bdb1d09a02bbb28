/* The whole number of degrees Fahrenheit that is nearest to this temperature. */
int units_fahrenheit(int celsius);
