/* A dependency of the SDK. The divisor must be positive. */
int divide_rounding(int dividend, int divisor) {
  return (dividend + (dividend < 0 ? -divisor : divisor) / 2) / divisor;
}
