#include "base/number_text.hpp"

#include <bit>
#include <charconv>
#include <clocale>
#include <cmath>
#include <locale>

#include "support/testing.hpp"

namespace gyre::detail {
namespace {

TEST(NumberText, IsReadWholeOrNotAtAll) {
  for (const auto& [text, value] : {std::pair{"-1.5e3", -1500.0},
                                    {".5", 0.5},
                                    {"5.", 5},
                                    {"1E+2", 100},
                                    {"0e999999999999999999999", 0},
                                    {"4.9e-324", 0x1p-1074},
                                    {"1.7976931348623157e308", 0x1.fffffffffffffp1023},
                                    {"9007199254740993.000001", 0x1p53 + 2}})
    EXPECT_EQ(read_decimal(text), value) << text;
  for (const char* text :
       {"",      "-",     ".",  "e5", "1e",   "1e+", "1e+-2", "+1",    "--1",    ".-5",
        "1.2.3", "1e2.5", " 1", "1 ", "0x10", "nan", "inf",   "1e309", "1e-400", "1e99999999999999999999"})
    EXPECT_EQ(read_decimal(text), std::nullopt) << text;
}

TEST(NumberText, KeepsEveryBit) {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const double value =
        trial % 2 == 0 ? std::bit_cast<double>(random()) : static_cast<double>(random() % 100000) / 1000;
    if (!std::isfinite(value)) continue;
    ASSERT_EQ(read_decimal(with_digits(value, 17)), value);
    ASSERT_EQ(read_decimal(number_text(value)), value);
#if defined(__cpp_lib_to_chars)
    std::array<char, 32> digits{};
    std::to_chars(digits.data(), &digits.back(), value, std::chars_format::general, 17);
    ASSERT_EQ(with_digits(value, 17), digits.data());
#endif
  }
}

TEST(NumberText, IgnoresTheLocale) {
  struct German : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
  };
  const std::locale before = std::locale::global({std::locale(), new German});
  EXPECT_EQ(number_text(48000.5) + " " + with_decimals(1234.56, 1), "48000.5 1234.6");
  std::locale::global(before);
}

TEST(NumberText, IgnoresTheCLibrarysLocale) {
  if (std::setlocale(LC_NUMERIC, "de_DE.UTF-8") == nullptr) GTEST_SKIP() << "de_DE.UTF-8 is not installed";
  EXPECT_EQ(read_decimal("1.234"), 1.234);
  EXPECT_EQ(number_text(0.25), "0.25");
  std::setlocale(LC_NUMERIC, "C");
}

}  // namespace
}  // namespace gyre::detail
