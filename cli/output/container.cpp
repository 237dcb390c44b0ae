#include "output/container.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "messages.hpp"
#include "metadata/tag_library.hpp"
#include "metadata/tag_writing.hpp"
#include "output/lossy_quality.hpp"
#include "output/pcm_header.hpp"

namespace gyre::cli {
namespace {

// Plain samples after a header of our own, or after none.
class PcmContainer : public Container {
 public:
  PcmContainer(const OutputFile& output, const AudioFormat& format, std::uint32_t mask)
      : Container(output, format), header_(format, mask, metadata_chunks(format, lost_), output.can_seek()) {
    std::string start = header_.bytes(stated_frames());
    header_size_ = start.size();
    send_with_first_samples(std::move(start));
    // As one channel, since libsndfile takes at most 1024.
    open_encoder({0, 1, 1, SF_FORMAT_RAW | format.encoding | header_.sample_order(), 0, 0}, std::nullopt);
  }

  Names finish() override {
    close_encoder();
    const bool is_right = stated_frames() == frames() || format().container == SF_FORMAT_RAW;
    // A reader that knows no length would take the padding for a sample.
    if (is_right || output().can_seek()) output().write(header_.padding(frames()));
    if (!is_right) correct_header();
    return lost_;
  }

 private:
  std::optional<std::uint64_t> stated_frames() const {
    return format().frames_are_known ? std::optional<std::uint64_t>(format().frames) : std::nullopt;
  }

  void correct_header() const {
    const std::string start = header_.bytes(frames());
    if (output().can_seek() && start.size() == header_size_) {
      output().overwrite_start(start);
    } else if (format().frames_are_known) {
      fail("cannot write {}: its header says {} frames, but {} came", output().path(), format().frames,
           frames());
    } else if (passes_4_gb(format(), frames())) {
      warn(
          "{} passed 4 GB under a header that gives no length; sox stops there unless it is given "
          "--ignore-length",
          output().path());
    }
  }

  Names lost_;
  PcmHeader header_;
  std::size_t header_size_ = 0;
};

// The containers that libsndfile writes whole.
class SndfileContainer : public Container {
 public:
  SndfileContainer(const OutputFile& output, const AudioFormat& format, std::uint32_t mask)
      : Container(output, format), tags_(portable_tags(format, lost_)) {
    if (format.container == SF_FORMAT_FLAC && (mask != 0 || format.has_no_speakers))
      tags_.text[channel_mask_tag] = {fmt::format("0x{:04X}", mask)};
    const std::string id3 = format.container == SF_FORMAT_MPEG ? render_id3(tags_, lost_) : "";
    output.write(id3);
    open_encoder(format.info(), static_cast<std::int64_t>(id3.size()));
    match_source_quality(encoder(), format);
  }

  Names finish() override {
    if (frames() == 0 && format().container == SF_FORMAT_MPEG)
      fail("cannot write {}: there are no frames, and an MP3 file cannot be empty; write .wav instead",
           output().path());
    // With no samples, FLAC would otherwise get no header.
    if (frames() == 0 && format().container == SF_FORMAT_FLAC)
      sf_command(encoder(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
    close_encoder();
    if (is_one_of(format().container, {SF_FORMAT_FLAC, SF_FORMAT_OGG})) add_comments();
    if (!output().temporary_path().empty()) require_readable();
    return lost_;
  }

 private:
  void add_comments() {
    // They move the whole file, which the encoder's name alone is not worth.
    if (tags_.text.size() == tags_.text.count(encoder_tag) && tags_.pictures.empty()) return;
    // A descriptor cannot be opened again.
    if (output().temporary_path().empty()) return lose_text_and_pictures(tags_, lost_);
    const int error = write_vorbis_comments(output().temporary_path(), format().info().format, tags_, lost_);
    if (error != 0) fail("cannot write {}: {}", output().path(), std::strerror(error));
  }

  // libsndfile writes without complaint a rate or a length that an old container cannot hold.
  void require_readable() const {
    SF_INFO info{};
    output().file().seek(0, SEEK_SET);
    const SoundFile file(
        sf_open_fd(Descriptor::copy_of(output().file().number()).release(), SFM_READ, &info, SF_TRUE),
        sf_close);
    // To FLAC, a length of 0 is no length.
    const std::uint64_t found = info.frames == SF_COUNT_MAX ? 0 : static_cast<std::uint64_t>(info.frames);
    const auto channels = static_cast<std::size_t>(info.channels);
    if (file && found == frames() && channels == format().channels && info.samplerate == format().rate)
      return;
    fail("cannot write {}: in this container, {} frames of {} channels at {} Hz {}; write .wav instead",
         output().path(), frames(), format().channels, format().rate,
         file ? fmt::format("read back as {} of {} at {} Hz", found, channels, info.samplerate)
              : "do not read back");
  }

  Names lost_;
  Tags tags_;
};

}  // namespace

void Container::require_written(bool succeeded) const {
  if (failure_) std::rethrow_exception(failure_);
  if (!succeeded) fail("cannot write {}: {}", output_.path(), sf_strerror(encoder_.get()));
}

void Container::add_frames(std::uint64_t frames) {
  frames_ += frames;
  require_room(format_, frames_, output_.path());
}

sf_count_t Container::seek(sf_count_t offset, int whence) const {
  if (!origin_) return 0;
  return std::max<std::int64_t>(
      0, output_.file().seek(offset + (whence == SEEK_SET ? *origin_ : 0), whence) - *origin_);
}

void Container::open_encoder(SF_INFO info, std::optional<std::int64_t> origin) {
  origin_ = origin;
  SF_VIRTUAL_IO io{};
  io.get_filelen = [](void* self) {
    const auto& container = *static_cast<Container*>(self);
    const sf_count_t position = container.seek(0, SEEK_CUR);
    const sf_count_t length = container.seek(0, SEEK_END);
    container.seek(position, SEEK_SET);
    return length;
  };
  io.seek = [](sf_count_t offset, int whence, void* self) {
    return static_cast<Container*>(self)->seek(offset, whence);
  };
  io.tell = [](void* self) { return static_cast<Container*>(self)->seek(0, SEEK_CUR); };
  io.read = [](void* /*to*/, sf_count_t /*count*/, void* /*self*/) -> sf_count_t { return 0; };
  io.write = [](const void* from, sf_count_t count, void* self) -> sf_count_t {
    auto& container = *static_cast<Container*>(self);
    try {
      if (!container.failure_)
        container.send({static_cast<const char*>(from), static_cast<std::size_t>(count)});
    } catch (...) {
      container.failure_ = std::current_exception();
    }
    // Some encoders lose memory, or their way, after a short write.
    return count;
  };
  encoder_.reset(sf_open_virtual(&io, SFM_WRITE, &info, this));
  require_written(encoder_ != nullptr);
}

void Container::send(std::string_view bytes) {
  if (unsent_.empty()) return output_.write(bytes);
  output_.write(std::exchange(unsent_, {}).append(bytes));
}

void Container::close_encoder() {
  require_written(sf_close(encoder_.release()) == 0);
  send({});
}

std::unique_ptr<Container> open_container(const OutputFile& output, const AudioFormat& format,
                                          std::uint32_t mask) {
  if (!output.can_seek() && !can_stream(format.container))
    fail("cannot write {}: its header needs a file that can seek; write .wav or .raw instead", output.path());
  if (PcmHeader::is_for(format.container)) return std::make_unique<PcmContainer>(output, format, mask);
  return std::make_unique<SndfileContainer>(output, format, mask);
}

}  // namespace gyre::cli
