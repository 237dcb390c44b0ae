#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/checks.hpp"
#include "formats/encoding.hpp"

namespace gyre::detail {

inline constexpr std::string_view blanks = " \t";
// Between the cells of a row, however it is separated or quoted.
inline constexpr std::string_view between_cells = " \t,;|\"";
// Those, and what labels and brackets add. Where braces are not among them, "{" is a word.
inline constexpr std::string_view between_words_but_braces = " \t,;|\"=:[]()";
inline constexpr std::string_view between_words = " \t,;|\"=:[](){}";

// A line without its comment, trimmed. split_lines() gives no empty one.
struct Line {
  std::size_t number = 0;
  std::string text;      // In lower-case ASCII, for reading.
  std::u32string typed;  // As the user has it, character for character.
  // Trimming may have taken an empty cell from either end.
  bool follows_tab = false;
  bool precedes_tab = false;
  // Its comment has about a row of numbers, so the mark may have been part of a name.
  bool may_be_cut_from_a_row = false;

  // `piece` is a view of `text`, or a copy of some of it.
  Line part(std::string_view piece) const;
  // The piece as it was typed, shortened, for a message.
  std::string quoted(std::string_view piece) const;

  template <class... Parts>
  std::string message(const Parts&... parts) const {
    return join("line ", number, ": ", parts...);
  }

  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    detail::refuse(message(parts...));
  }

  // Puts the line's number on whatever `work` refuses.
  template <class Work>
  auto blame(Work work) const {
    try {
      return work();
    } catch (const Error& error) {
      refuse(error.what());
    }
  }
};

using Lines = std::span<const Line>;
using Words = std::vector<std::string_view>;
using Warnings = std::vector<std::string>;

struct SplitText {
  std::vector<Line> lines;
  std::vector<Line> comments;  // Those that fill a line, with their marks.
};

SplitText split_lines(DecodedText decoded);

// With spaces, but for the ends of lines.
void blank(std::string& text, std::size_t first, std::size_t end);

struct Labelled {
  std::string_view label;
  std::string_view rest;
};

// `label: rest` or `label = rest`; otherwise all is rest.
Labelled labelled(std::string_view text);

std::string_view trim(std::string_view text, std::string_view unwanted = blanks);
std::vector<std::string_view> split(std::string_view text, std::string_view separators);
// At each separator that is outside quotes. Empty cells keep their places.
Words separated_cells(std::string_view text, char separator);
// From the start of `first` to the end of `last`, which are views of one text.
std::string_view stretch(std::string_view first, std::string_view last);
std::string without(std::string_view text, std::string_view unwanted);
bool contains(std::string_view text, std::string_view part);
// Whether a digit comes first, but for a sign or a point.
bool starts_like_a_number(std::string_view word);
bool is_one_of(std::string_view word, std::initializer_list<std::string_view> choices);
// Whether `folded` is the letters of `name` in lower case.
bool is_spelling_of(std::string_view name, std::string_view folded);

}  // namespace gyre::detail
