#include "input/splice.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <utility>

namespace gyre::cli {

Splice& Splice::add(Offset from, Offset to) {
  if (from >= to) return *this;
  Piece* last = pieces_.empty() ? nullptr : &pieces_.back();
  if (last != nullptr && last->text.empty() && last->source + last->end - last->start == from) {
    last->end += to - from;
  } else {
    pieces_.push_back({size(), size() + to - from, from, {}});
  }
  return *this;
}

Splice& Splice::add(std::string text) {
  if (const Offset end = size() + text.size(); !text.empty())
    pieces_.push_back({size(), end, 0, std::move(text)});
  return *this;
}

Splice& Splice::add(const Splice& other) {
  for (const Piece& piece : other.pieces_)
    piece.text.empty() ? add(piece.source, piece.source + piece.end - piece.start) : add(piece.text);
  return *this;
}

void Splice::correct(Offset at, const std::string& text) {
  for (const Piece& piece : std::exchange(pieces_, {})) {
    const Offset source_end = piece.source + piece.end - piece.start;
    if (!piece.text.empty()) {
      add(piece.text);
    } else if (piece.source <= at && at + text.size() <= source_end) {
      add(piece.source, at).add(text).add(at + text.size(), source_end);
    } else {
      add(piece.source, source_end);
    }
  }
}

std::size_t Splice::read(InputBytes& bytes, Offset at, std::span<char> to) const {
  std::size_t done = 0;
  for (auto piece = std::ranges::upper_bound(pieces_, at, {}, &Piece::end);
       piece != pieces_.end() && done < to.size(); ++piece) {
    const Offset skipped = at + done - piece->start;
    const std::span<char> part = to.subspan(done, std::min<Offset>(to.size() - done, piece->end - at - done));
    const std::size_t count = piece->text.empty() ? bytes.read(piece->source + skipped, part)
                                                  : piece->text.copy(part.data(), part.size(), skipped);
    done += count;
    if (count < part.size()) break;
  }
  return done;
}

SF_VIRTUAL_IO SplicedSound::virtual_io() {
  const auto length = [](void* self) {
    return static_cast<sf_count_t>(static_cast<SplicedSound*>(self)->splice_.size());
  };
  const auto seek = [](sf_count_t offset, int whence, void* self) -> sf_count_t {
    SplicedSound& sound = *static_cast<SplicedSound*>(self);
    if (whence == SEEK_END && sound.splice_.hides_its_end && sound.false_end_ == 0) return -1;
    const Offset base = whence == SEEK_SET   ? 0
                        : whence == SEEK_CUR ? static_cast<Offset>(sound.position_)
                                             : std::max(sound.splice_.size(), sound.false_end_);
    const Offset target = base + static_cast<Offset>(offset);
    return target > endless ? -1 : sound.position_ = static_cast<sf_count_t>(target);
  };
  const auto read = [](void* to, sf_count_t wanted, void* self) -> sf_count_t {
    SplicedSound& sound = *static_cast<SplicedSound*>(self);
    // The decoder looks for a tag just before the end.
    if (wanted == 128 && static_cast<Offset>(sound.position_) + 128 == sound.false_end_) {
      std::fill_n(static_cast<char*>(to), wanted, '\0');
      sound.position_ += wanted;
      return wanted;
    }
    try {
      const auto count = static_cast<sf_count_t>(sound.splice_.read(
          sound.bytes_, static_cast<Offset>(sound.position_),
          {static_cast<char*>(to), static_cast<std::size_t>(std::max<sf_count_t>(wanted, 0))}));
      sound.position_ += count;
      return count;
    } catch (...) {
      sound.failure_ = std::current_exception();
      return 0;
    }
  };
  return {length, seek, read, nullptr,
          [](void* self) { return static_cast<SplicedSound*>(self)->position_; }};
}

SplicedSound::SplicedSound(InputBytes& bytes, Splice splice, const SF_INFO& info)
    : bytes_(bytes), splice_(std::move(splice)), info_(info) {
  SF_VIRTUAL_IO io = virtual_io();
  file_.reset(splice_.goes_by_name && !bytes.path().empty()
                  ? sf_open(std::filesystem::absolute(bytes.path()).c_str(), SFM_READ, &info_)
                  : sf_open_virtual(&io, SFM_READ, &info_, this));
  if (!file_ && !failure_ && splice_.hides_its_end) {
    // Newer versions of mpg123 must have an end. No bit rate is this many times another, so the length that
    // they estimate is too long, which does no harm.
    false_end_ = 64 * splice_.size();
    position_ = 0;
    info_ = info;
    file_.reset(sf_open_virtual(&io, SFM_READ, &info_, this));
  }
  if (failure_) std::rethrow_exception(failure_);
}

void SplicedSound::require_open() const {
  if (!is_open()) bytes_.refuse("{}", sf_strerror(nullptr));
}

bool SplicedSound::is_at_end() const {
  std::vector<char> block(65536);
  for (auto at = static_cast<Offset>(position_); at < splice_.size(); at += block.size()) {
    const std::span rest = std::span(block).first(splice_.read(bytes_, at, block));
    if (std::ranges::any_of(rest, [](char byte) { return byte != 0; })) return false;
  }
  return true;
}

AudioFormat SplicedSound::format(const HeaderFacts& header) const {
  require_open();
  return format_of(file(), info_, bytes_.path(), header);
}

std::string SplicedSound::opening_log() const {
  std::array<char, 4096> log{};
  sf_command(file(), SFC_GET_LOG_INFO, log.data(), log.size());
  return log.data();
}

// VOX has two samples to a byte, and libsndfile writes both even if it has room for one.
sf_count_t SplicedSound::read_shorts(std::size_t count) {
  const bool comes_in_pairs = (info_.format & SF_FORMAT_SUBMASK) == SF_FORMAT_VOX_ADPCM;
  shorts_.resize(count + 1);
  std::size_t held = 0;
  if (spare_) shorts_[held++] = *spare_;
  const std::size_t wanted = count - std::min(count, held);
  held += static_cast<std::size_t>(std::max<sf_count_t>(
      0, sf_read_short(file(), shorts_.data() + held,
                       static_cast<sf_count_t>(wanted + (comes_in_pairs ? wanted % 2 : 0)))));
  spare_ = held > count ? std::optional(shorts_[count]) : std::nullopt;
  shorts_.resize(std::min(held, count));
  return static_cast<sf_count_t>(shorts_.size());
}

template <class T>
std::size_t SplicedSound::read(std::span<T> samples) {
  const auto wanted = static_cast<sf_count_t>(samples.size());
  sf_count_t count = 0;
  if constexpr (std::is_same_v<T, int>) {
    count = sf_read_int(file(), samples.data(), wanted);
  } else if constexpr (std::is_same_v<T, std::int16_t>) {
    count = sf_read_short(file(), samples.data(), wanted);
  } else if (is_one_of(info_.format & SF_FORMAT_SUBMASK, {SF_FORMAT_PCM_16, SF_FORMAT_VOX_ADPCM})) {
    // Several times faster than libsndfile's own conversion, and the same to the bit.
    count = read_shorts(samples.size());
    std::ranges::transform(shorts_, samples.begin(),
                           [](short sample) { return static_cast<T>(sample) / 32768; });
  } else if constexpr (std::is_same_v<T, float>) {
    count = sf_read_float(file(), samples.data(), wanted);
  } else {
    count = sf_read_double(file(), samples.data(), wanted);
  }
  if (failure_) std::rethrow_exception(failure_);
  return static_cast<std::size_t>(std::max<sf_count_t>(count, 0));
}

template std::size_t SplicedSound::read(std::span<std::int16_t>);
template std::size_t SplicedSound::read(std::span<int>);
template std::size_t SplicedSound::read(std::span<float>);
template std::size_t SplicedSound::read(std::span<double>);

}  // namespace gyre::cli
