#include "formats/lines.hpp"

#include <algorithm>
#include <array>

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

char32_t take_character(std::string_view& bytes, Encoding encoding) {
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

// Word processors swap in their own dashes, quotes and spaces. Any other foreign letter can only be in a
// title.
char to_ascii(char32_t code) {
  const auto among = [&](std::u32string_view codes) { return codes.find(code) != std::u32string_view::npos; };
  if (code >= 'A' && code <= 'Z') return static_cast<char>(code - 'A' + 'a');
  if (among(U"\u2010\u2011\u2013\u2212")) return '-';
  if (among(U"'\u2018\u2019\u201C\u201D")) return '"';
  if (among(U"\r\u2028\u2029")) return '\n';
  if (among(U"\f\v\x1A\u00A0\u2007\u2009\u200B\u202F\uFEFF")) return ' ';
  return (code >= ' ' && code <= '~') || code == '\t' || code == '\n' ? static_cast<char>(code) : '?';
}

// A spreadsheet's 50%, #N/A or ##### is a bad cell, and must not make its row vanish.
bool starts_comment(std::string_view line, std::size_t at) {
  const std::string_view rest = line.substr(at);
  if (rest[0] != '#' && rest[0] != '%' && !rest.starts_with("//")) return false;
  if (at > 0 && !contains(" \t\"", line.substr(at - 1, 1)) && rest.substr(1, 1) != " ") return false;
  const std::string_view cell = rest.substr(0, rest.find_first_of(" \t,;\""));
  const bool is_error = cell == "#n/a" || (cell.size() > 2 && (cell.ends_with('!') || cell.ends_with('?')));
  const bool is_overflow =
      cell.size() > 2 && trim(cell, "#").empty() && rest.find_first_of("\t,;") == cell.size();
  return rest[0] != '#' || !(is_error || is_overflow);
}

}  // namespace

std::string decode(std::string_view bytes) {
  const Encoding encoding = take_encoding(bytes);
  std::string text;
  for (char32_t previous = 0; !bytes.empty();) {
    const char32_t code = take_character(bytes, encoding);
    if (code == 0)
      refuse("the file holds zero bytes, so it is not text; export the coefficients as text or CSV");
    if (code != '\n' || previous != '\r') text += to_ascii(code);
    previous = code;
  }
  return text;
}

std::vector<Line> split_lines(std::string_view decoded) {
  std::vector<Line> lines;
  for (std::size_t number = 1; !decoded.empty(); ++number) {
    const std::string_view whole = decoded.substr(0, decoded.find('\n'));
    decoded.remove_prefix(std::min(whole.size() + 1, decoded.size()));
    std::size_t end = 0;
    while (end < whole.size() && !starts_comment(whole, end)) ++end;
    const std::string_view text = trim(whole.substr(0, end));
    // A spreadsheet's empty row still has its separators.
    if (!trim(text, " \t,;\"|").empty()) lines.push_back({number, std::string(text)});
  }
  return lines;
}

Labelled labelled(std::string_view text) {
  const std::size_t mark = text.find_first_of(":=");
  if (mark == std::string_view::npos) return {"", text};
  return {trim(text.substr(0, mark), " \t\"{,"), trim(text.substr(mark + 1))};
}

std::string_view trim(std::string_view text, std::string_view unwanted) {
  const std::size_t first = text.find_first_not_of(unwanted);
  return first == std::string_view::npos ? std::string_view()
                                         : text.substr(first, text.find_last_not_of(unwanted) + 1 - first);
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> parts;
  for (std::size_t first = text.find_first_not_of(separators); first != std::string_view::npos;) {
    const std::size_t end = text.find_first_of(separators, first);
    parts.push_back(text.substr(first, end - first));
    first = text.find_first_not_of(separators, end);
  }
  return parts;
}

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

bool is_digits(std::string_view text) { return !text.empty() && trim(text, "0123456789").empty(); }

std::string quoted(std::string_view text) {
  constexpr std::size_t longest = 40;
  return join("\"", text.substr(0, longest), text.size() > longest ? "...\"" : "\"");
}

}  // namespace gyre::detail
