// The parts of libc++ that Skia imports and that depend on std::string's layout, built here with Apple's layout.
#include <cstdio>
#include <locale>
#include <string>

template class std::basic_string<char>;
template std::string std::operator+ <char, std::char_traits<char>, std::allocator<char>>(const char *, const std::string &);

static std::string decimal(const char *format, long long value) {
  char digits[24];
  snprintf(digits, sizeof digits, format, value);
  return digits;
}

_LIBCPP_BEGIN_NAMESPACE_STD
string to_string(int value) { return decimal("%lld", value); }
string to_string(long long value) { return decimal("%lld", value); }
string to_string(unsigned long value) { return decimal("%llu", value); }
string locale::name() const { return *this == classic() ? "C" : "*"; }
_LIBCPP_END_NAMESPACE_STD
