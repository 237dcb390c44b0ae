#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace gyre::cli {

// The low `size` bytes of a number, in each order.
inline std::string little_endian(std::uint64_t value, std::size_t size) {
  std::string bytes;
  for (; bytes.size() < size; value >>= 8) bytes += static_cast<char>(value & 0xFF);
  return bytes;
}

inline std::string big_endian(std::uint64_t value, std::size_t size) {
  const std::string bytes = little_endian(value, size);
  return {bytes.rbegin(), bytes.rend()};
}

// The unsigned number in `count` bytes from `at`. Bytes past the end count as 0.
inline std::uint64_t number_in(std::string_view bytes, std::size_t at, std::size_t count,
                               bool is_big_endian) {
  std::uint64_t number = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t index = at + (is_big_endian ? i : count - 1 - i);
    number = number << 8U | (index < bytes.size() ? static_cast<unsigned char>(bytes[index]) : 0U);
  }
  return number;
}

// Of ASCII letters only, whatever the locale.
inline std::string with_case(std::string text, char from_a, char to_a) {
  for (char& c : text) {
    if (c >= from_a && c < from_a + 26) c = static_cast<char>(c - from_a + to_a);
  }
  return text;
}

inline std::string lower_case(const std::string& text) { return with_case(text, 'A', 'a'); }
inline std::string upper_case(const std::string& text) { return with_case(text, 'a', 'A'); }

// A named part of a WAV, AIFF or CAF file.
struct Chunk {
  std::string as_riff() const { return id + little_endian(body.size(), 4) + padded(); }
  std::string as_aiff() const { return id + big_endian(body.size(), 4) + padded(); }
  std::string as_caf() const { return id + big_endian(body.size(), 8) + body; }
  std::string padded() const { return body + std::string(body.size() % 2, '\0'); }

  std::string id;
  std::string body;
};

// The chunks in the body of a WAV file's LIST, after the name of its kind.
inline std::vector<Chunk> chunks_in_list(const std::string& body, bool is_big_endian) {
  std::vector<Chunk> chunks;
  for (std::size_t at = 4; at + 8 <= body.size();) {
    const Chunk& chunk = chunks.emplace_back(
        Chunk{body.substr(at, 4), body.substr(at + 8, number_in(body, at + 4, 4, is_big_endian))});
    at += 8 + chunk.body.size();
    // Some writers leave the padding out, or pad with a space; and some do not count the zero that ends a
    // text.
    const auto is_letter = [](char c) { return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z'); };
    if (chunk.body.size() % 2 == 1 && at < body.size() && !is_letter(body[at])) ++at;
    while (at < body.size() && body[at] == '\0') ++at;
  }
  return chunks;
}

}  // namespace gyre::cli
