#include "formats/encoding.hpp"

#include <algorithm>
#include <array>

#include "base/checks.hpp"

namespace gyre::detail {
namespace {

struct Encoding {
  std::size_t unit_bytes = 1;
  bool big_endian = false;
};

Encoding take_encoding(std::string_view& bytes) {
  using std::string_view_literals::operator""sv;
  constexpr std::array<std::pair<std::string_view, Encoding>, 5> marks{{{"\xFF\xFE\0\0"sv, {4, false}},
                                                                        {"\0\0\xFE\xFF"sv, {4, true}},
                                                                        {"\xFF\xFE", {2, false}},
                                                                        {"\xFE\xFF", {2, true}},
                                                                        {"\xEF\xBB\xBF", {}}}};
  for (const auto& [mark, encoding] : marks) {
    if (!bytes.starts_with(mark)) continue;
    bytes.remove_prefix(mark.size());
    return encoding;
  }
  // With no mark, UTF-16 shows as a zero in nearly every other byte.
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < bytes.size(); ++i) zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
  return std::max(zeros[0], zeros[1]) > bytes.size() / 4 ? Encoding{2, zeros[0] > zeros[1]} : Encoding{};
}

// A byte that does not begin a sound UTF-8 sequence is Latin-1.
char32_t take_utf8(std::string_view& bytes) {
  const auto byte = [&](std::size_t i) -> char32_t {
    return i < bytes.size() ? static_cast<unsigned char>(bytes[i]) : 0;
  };
  std::size_t length = byte(0) >= 0xF0 ? 4 : (byte(0) >= 0xE0 ? 3 : (byte(0) >= 0xC2 ? 2 : 1));
  char32_t code = byte(0) & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if (byte(i) >> 6U != 2) length = 1;
    code = code << 6U | (byte(i) & 0x3FU);
  }
  if (length == 1) code = byte(0);
  bytes.remove_prefix(length);
  return code;
}

char32_t take_unit(std::string_view& bytes, Encoding encoding) {
  if (encoding.unit_bytes == 1) return take_utf8(bytes);
  if (bytes.size() < encoding.unit_bytes)
    refuse("the text ends in the middle of a character; the file may be cut short");
  char32_t code = 0;
  for (std::size_t i = 0; i < encoding.unit_bytes; ++i) {
    code =
        code << 8U | static_cast<unsigned char>(bytes[encoding.big_endian ? i : encoding.unit_bytes - 1 - i]);
  }
  bytes.remove_prefix(encoding.unit_bytes);
  return code;
}

bool is_surrogate(char32_t code) { return code >= 0xD800 && code <= 0xDFFF; }

// Word processors swap in their own dashes, quotes and spaces. Any other foreign letter can only be in a
// title.
char to_ascii(char32_t code) {
  if (code >= 'A' && code <= 'Z') return static_cast<char>(code - 'A' + 'a');
  if (code == '\'') return '"';
  if ((code >= ' ' && code <= '~') || code == '\t' || code == '\n') return static_cast<char>(code);
  const auto among = [&](std::u32string_view codes) { return codes.find(code) != std::u32string_view::npos; };
  if (among(U"\u2010\u2011\u2013\u2212")) return '-';
  if (among(U"\u2018\u2019\u201C\u201D")) return '"';
  return among(U"\f\v\x1A\u00A0\u2007\u2009\u200B\u202F\uFEFF") ? ' ' : foreign;
}

bool needs_escape(char32_t code) {
  const bool is_control = (code < ' ' && code != '\t') || (code >= 0x7F && code <= 0x9F);
  const bool sets_direction = code == 0x61C || code == 0x200E || code == 0x200F ||
                              (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  return is_control || sets_direction || is_surrogate(code) || code > 0x10FFFF;
}

}  // namespace

DecodedText decode(std::string_view bytes) {
  const Encoding encoding = take_encoding(bytes);
  std::u32string text;
  for (char32_t previous = 0; !bytes.empty();) {
    const char32_t code = take_unit(bytes, encoding);
    if (code == 0)
      refuse("the file holds zero bytes, so it is not text; export the coefficients as text or CSV");
    if (previous >> 10U == 0xD800 >> 10U && code >> 10U == 0xDC00 >> 10U) {
      text.back() = 0x10000 + ((previous & 0x3FFU) << 10U | (code & 0x3FFU));
    } else if (code != '\n' || previous != '\r') {
      text += code == '\r' || code == 0x2028 || code == 0x2029 ? U'\n' : code;
    }
    previous = code;
  }
  std::string folded;
  for (const char32_t code : text) folded += to_ascii(code);
  return {std::move(text), std::move(folded)};
}

std::string printable(std::u32string_view text) {
  std::string bytes;
  for (const char32_t code : text) {
    if (needs_escape(code)) {
      bytes += code <= 0xFF ? "\\x" : (code <= 0xFFFF ? "\\u" : "\\U");
      for (int shift = code <= 0xFF ? 4 : (code <= 0xFFFF ? 12 : 28); shift >= 0; shift -= 4)
        bytes += "0123456789ABCDEF"[code >> shift & 0xFU];
      continue;
    }
    constexpr std::array<unsigned, 4> leads{0, 0xC0, 0xE0, 0xF0};
    unsigned following = code < 0x80 ? 0 : (code < 0x800 ? 1 : (code < 0x10000 ? 2 : 3));
    bytes += static_cast<char>(leads[following] | code >> 6 * following);
    while (following-- > 0) bytes += static_cast<char>(0x80U | (code >> 6 * following & 0x3FU));
  }
  return bytes;
}

}  // namespace gyre::detail
