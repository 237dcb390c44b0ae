#include "input/foreign_formats.hpp"

#include <algorithm>
#include <array>

#include "input/trailer.hpp"

namespace gyre::cli {
namespace {

constexpr std::string_view export_samples = "export the samples as WAV, or with no header for --raw";
constexpr std::string_view use_ffmpeg = "convert it, as with: ffmpeg -i FILE -f wav - | gyre filter - ...";
constexpr std::string_view unpack_first = "unpack it first";

struct Signature {
  std::size_t at;
  std::string_view text;
  ForeignFormat format;
};

constexpr auto signatures = std::to_array<Signature>(
    {{0,
      "\x93NUMPY",
      {"a NumPy .npy file", "save the array, a row to a frame, with its tofile() and give --raw"}},
     {0,
      "\xFF"
      "BIOSEMI",
      {"a BDF (24-bit EDF) recording", export_samples}},
     {0, "GDF 1.", {"a GDF recording", export_samples}},
     {0, "GDF 2.", {"a GDF recording", export_samples}},
     {0, "MATLAB ", {"a MATLAB .mat file", export_samples}},
     {0, "\x89HDF\r\n", {"an HDF5 or NWB file", export_samples}},
     {0, "TDSm", {"a LabVIEW TDMS file", export_samples}},
     {0, "PK\x03\x04", {"a zip archive, such as a NumPy .npz file", unpack_first}},
     {0, {"\x1F\x8B\x08\x00", 4}, {"a gzip archive", unpack_first}},
     {0, "\x1F\x8B\x08\x08", {"a gzip archive", unpack_first}},
     {4, "ftyp", {"an MP4 or M4A file", use_ffmpeg}},
     {0, "\x1A\x45\xDF\xA3", {"a Matroska or WebM file", use_ffmpeg}},
     {0, "\x30\x26\xB2\x75\x8E\x66", {"a WMA file", use_ffmpeg}},
     {8, "AVI LIST", {"an AVI file", use_ffmpeg}},
     {0, "wvpk", {"a WavPack file", use_ffmpeg}},
     {0, "MAC ", {"a Monkey's Audio file", use_ffmpeg}}});

// Its header is text, and begins with a version of 0.
bool is_edf(const std::string& head) {
  return head.size() >= 256 && head.starts_with("0       ") && head.find('\0') >= 16;
}

// Two frames, each with its mark and then 13 bits of length.
bool is_aac(InputBytes& bytes) {
  const auto size_at = [&](Offset at) {
    const std::uint64_t header = number_in(bytes.peek(at, 6), 0, 6, true);
    return (header >> 32U & 0xFFF6) == 0xFFF0 && (header >> 26U & 0xF) < 13 ? header >> 5U & 0x1FFF : 0;
  };
  const Offset first = bytes.has(0, "ID3") ? tag_bytes(bytes, 0) : 0;
  if (bytes.is_pipe() && first > most_held_bytes) return false;
  const Offset size = size_at(first);
  return size > 7 && size_at(first + size) > 7 &&
         bytes.peek(first, 4).starts_with(bytes.peek(first + size, 3));
}

// Numbers, perhaps under a heading.
bool is_text_signal(std::string head) {
  if (head.starts_with("\xFF\xFE") || head.starts_with("\xFE\xFF")) {
    head.erase(0, 2);
    std::erase(head, '\0');
  }
  const auto count = [&](auto holds) { return static_cast<std::size_t>(std::ranges::count_if(head, holds)); };
  const auto is_control = [](unsigned char c) { return c < ' ' && c != '\t' && c != '\n' && c != '\r'; };
  return count(is_control) == 0 && 2 * count([](unsigned char c) { return c > '~'; }) <= head.size() &&
         8 * count([](char c) { return c >= '0' && c <= '9'; }) >= head.size() &&
         count([](char c) { return std::string_view("\n\r\t ,;").find(c) != std::string_view::npos; }) > 1;
}

}  // namespace

std::optional<ForeignFormat> foreign_format_of(InputBytes& bytes) {
  for (const Signature& signature : signatures) {
    if (bytes.has(signature.at, signature.text)) return signature.format;
  }
  if (is_aac(bytes)) return {{"AAC", use_ffmpeg}};
  const std::string head = bytes.peek(0, 2048);
  if (is_edf(head)) return {{"an EDF recording", export_samples}};
  if (!is_text_signal(head)) return std::nullopt;
  return {{"text, such as CSV",
           "save the numbers in binary, as with NumPy's loadtxt() and tofile(), and give --raw f64"}};
}

}  // namespace gyre::cli
