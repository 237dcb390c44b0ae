#include "metadata/tag_library.hpp"

#include <taglib/apetag.h>
#include <taglib/attachedpictureframe.h>
#include <taglib/flacfile.h>
#include <taglib/id3v1tag.h>
#include <taglib/id3v2framefactory.h>
#include <taglib/id3v2header.h>
#include <taglib/id3v2tag.h>
#include <taglib/mpegfile.h>
#include <taglib/opusfile.h>
#include <taglib/tbytevectorstream.h>
#include <taglib/tdebuglistener.h>
#include <taglib/tfilestream.h>
#include <taglib/tpropertymap.h>
#include <taglib/vorbisfile.h>
#include <taglib/xiphcomment.h>

#include <algorithm>
#include <cerrno>
#include <memory>

#include "audio_format.hpp"

namespace gyre::cli {
namespace {

using TagLib::ID3v2::AttachedPictureFrame;

TagLib::String to_taglib(const std::string& text) { return {text, TagLib::String::UTF8}; }
TagLib::ByteVector to_vector(const std::string& bytes) {
  return {bytes.data(), static_cast<unsigned>(bytes.size())};
}
std::string from_vector(const TagLib::ByteVector& bytes) { return {bytes.begin(), bytes.end()}; }

// Some builds of TagLib would print their remarks.
void silence_taglib() {
  static struct : TagLib::DebugListener {
    void printMessage(const TagLib::String& /*message*/) override {}
  } deaf;
  TagLib::setDebugListener(&deaf);
}

void add_text(const TagLib::PropertyMap& properties, Tags& tags) {
  for (const auto& [key, values] : properties) {
    std::vector<std::string> texts;
    for (const TagLib::String& value : values) {
      if (!value.isEmpty()) texts.push_back(value.to8Bit(true));
    }
    if (!texts.empty()) tags.text.emplace(key == "ENCODING" ? encoder_tag : key.to8Bit(true), texts);
  }
}

TagLib::StringList list_of(const std::vector<std::string>& values) {
  TagLib::StringList list;
  for (const std::string& value : values) list.append(to_taglib(value));
  return list;
}

TagLib::PropertyMap properties_of(const Tags& tags) {
  TagLib::PropertyMap properties;
  for (const auto& [name, values] : tags.text) properties[to_taglib(name)].append(list_of(values));
  return properties;
}

void add_pictures(const TagLib::List<TagLib::FLAC::Picture*>& pictures, Tags& tags) {
  for (const TagLib::FLAC::Picture* picture : pictures) {
    tags.pictures.push_back({picture->type(), picture->mimeType().to8Bit(true),
                             picture->description().to8Bit(true), from_vector(picture->data())});
  }
}

// Where Picture::kind means nothing, it becomes "other".
template <class Target>
Target* new_picture(const Picture& picture) {
  auto* target = new Target;
  target->setType(static_cast<typename Target::Type>(
      picture.kind >= 0 && picture.kind <= Target::PublisherLogo ? picture.kind : 0));
  target->setMimeType(to_taglib(picture.mime_type));
  target->setDescription(to_taglib(picture.description));
  return target;
}

// TagLib parses an ID3v2 tag only as the start of a file.
struct Id3InMemory {
  explicit Id3InMemory(const std::string& bytes)
      : stream(to_vector(bytes)), file(&stream, TagLib::ID3v2::FrameFactory::instance(), false) {}

  TagLib::ByteVectorStream stream;
  TagLib::MPEG::File file;
};

// TagLib writes version 2.4, and leaves out the older frames that have no place in it.
std::string rendered(const TagLib::ID3v2::Tag& tag, Names& lost) {
  std::string bytes = from_vector(tag.render());
  Id3InMemory written(bytes);
  for (const TagLib::ID3v2::Frame* frame : tag.frameList()) {
    const std::string id = from_vector(frame->frameID());
    // The day and the time join the year, and the size is out of date.
    if (id != "TDAT" && id != "TIME" && id != "TSIZ" &&
        written.file.ID3v2Tag(true)->frameList(frame->frameID()).isEmpty())
      lost.push_back("ID3 frame " + id);
  }
  return bytes;
}

// `stream` is where the tag was found.
void add_id3(const TagLib::ID3v2::Tag& tag, TagLib::IOStream& stream, Tags& tags) {
  const TagLib::PropertyMap properties = tag.properties();
  add_text(properties, tags);
  for (const TagLib::ID3v2::Frame* frame : tag.frameList("APIC")) {
    if (const auto* picture = dynamic_cast<const AttachedPictureFrame*>(frame)) {
      tags.pictures.push_back({picture->type(), picture->mimeType().to8Bit(true),
                               picture->description().to8Bit(true), from_vector(picture->picture())});
    }
  }
  for (const TagLib::String& id : properties.unsupportedData()) {
    if (id == "APIC") continue;
    const bool is_chapter = id.startsWith("CHAP") || id.startsWith("CTOC");
    tags.only_in_id3.push_back(is_chapter ? "chapters" : "ID3 frame " + id.to8Bit(true));
  }
  if (tag.isEmpty()) return;
  const unsigned size = tag.header()->completeTagSize();
  stream.seek(0);
  tags.id3 = from_vector(stream.readBlock(size));
  if (!tags.id3.starts_with("ID3") || tags.id3.size() != size || tag.header()->footerPresent())
    tags.id3 = rendered(tag, tags.unread);
}

// Adds what the ID3v2 tag lacks, and names what differs from it.
void add_ape(const TagLib::APE::Tag& tag, Tags& tags) {
  Tags own;
  add_text(tag.properties(), own);
  for (const auto& [name, values] : own.text) {
    if (tags.text.emplace(name, values).first->second != values) tags.unread.push_back("APE item " + name);
  }
  const bool has_pictures = !tags.pictures.empty();
  for (const auto& [key, item] : tag.itemListMap()) {
    if (item.type() == TagLib::APE::Item::Text) continue;
    // A picture follows its file's name.
    const std::string value = from_vector(item.binaryData());
    const std::string image = value.substr(value.find('\0') + 1);
    const bool is_png = image.starts_with("\x89PNG");
    if (key.startsWith("COVER ART") && !has_pictures && (is_png || image.starts_with("\xFF\xD8"))) {
      const int kind = key == "COVER ART (FRONT)" ? 3 : key == "COVER ART (BACK)" ? 4 : 0;
      tags.pictures.push_back({kind, is_png ? "image/png" : "image/jpeg", "", image});
    } else {
      tags.unread.push_back("APE item " + key.to8Bit(true));
    }
  }
}

// TagLib does not notice a write that fails, as on a full disk.
class CheckedStream : public TagLib::FileStream {
 public:
  using FileStream::FileStream;

  void writeBlock(const TagLib::ByteVector& bytes) override {
    errno = 0;
    FileStream::writeBlock(bytes);
    seek(0, Current);  // Flushes.
    if (errno != 0) error = errno;
  }

  int error = 0;
};

std::unique_ptr<TagLib::File> open_ogg(TagLib::IOStream& stream, int format) {
  if ((format & SF_FORMAT_SUBMASK) == SF_FORMAT_OPUS)
    return std::make_unique<TagLib::Ogg::Opus::File>(&stream, false);
  return std::make_unique<TagLib::Ogg::Vorbis::File>(&stream, false);
}

template <class PictureHolder>
bool save_comments(TagLib::File& file, TagLib::Ogg::XiphComment* comment, PictureHolder* holder,
                   const Tags& tags, Names& lost) {
  if (!file.isValid() || comment == nullptr) return false;
  for (const auto& refused : comment->setProperties(properties_of(tags)))
    lost.push_back(refused.first.to8Bit(true));
  for (const Picture& picture : tags.pictures) {
    // The size of a FLAC block has 24 bits.
    if (picture.bytes.size() + picture.description.size() + picture.mime_type.size() > 0xFFFF00) {
      lost.emplace_back("pictures");
      continue;
    }
    auto* block = new_picture<TagLib::FLAC::Picture>(picture);
    block->setData(to_vector(picture.bytes));
    holder->addPicture(block);
  }
  return file.save();
}

}  // namespace

std::string as_utf8(const std::string& bytes) {
  silence_taglib();
  const std::string text = bytes.substr(0, bytes.find('\0'));
  return to_taglib(text).to8Bit(true) == text ? text
                                              : TagLib::String(text, TagLib::String::Latin1).to8Bit(true);
}

void read_id3(const std::string& bytes, Tags& tags) {
  silence_taglib();
  Id3InMemory id3(bytes);
  if (const TagLib::ID3v2::Tag* tag = id3.file.ID3v2Tag()) add_id3(*tag, id3.stream, tags);
}

bool read_tagged_file(const std::string& path, int format, Tags& tags) {
  silence_taglib();
  TagLib::FileStream stream(path.c_str(), true);
  const int container = format & SF_FORMAT_TYPEMASK;
  if (container == SF_FORMAT_MPEG) {
    TagLib::MPEG::File file(&stream, TagLib::ID3v2::FrameFactory::instance(), false);
    if (file.hasID3v2Tag()) add_id3(*file.ID3v2Tag(), stream, tags);
    if (file.hasAPETag()) add_ape(*file.APETag(), tags);
    if (file.hasID3v1Tag()) add_text(file.ID3v1Tag()->properties(), tags);
    return file.isValid();
  }
  if (container == SF_FORMAT_FLAC) {
    TagLib::FLAC::File file(&stream, TagLib::ID3v2::FrameFactory::instance(), false);
    if (!file.isValid()) return false;
    add_text(file.properties(), tags);
    add_pictures(file.pictureList(), tags);
    if (file.hasID3v2Tag()) add_id3(*file.ID3v2Tag(), stream, tags);
    if (file.hasID3v1Tag()) add_text(file.ID3v1Tag()->properties(), tags);
    return true;
  }
  const std::unique_ptr<TagLib::File> file = open_ogg(stream, format);
  auto* comment = dynamic_cast<TagLib::Ogg::XiphComment*>(file->tag());
  if (!file->isValid() || comment == nullptr) return false;
  add_text(comment->properties(), tags);
  add_pictures(comment->pictureList(), tags);
  return true;
}

std::string render_id3(const Tags& tags, Names& lost) {
  silence_taglib();
  Id3InMemory id3(tags.id3);
  TagLib::ID3v2::Tag& tag = *id3.file.ID3v2Tag(true);
  TagLib::PropertyMap properties = tag.properties();
  Tags own;
  add_text(properties, own);
  bool is_changed = false;
  for (const auto& [name, values] : tags.text) {
    const auto found = own.text.find(name);
    if (found != own.text.end() && (found->second == values || name == encoder_tag)) continue;
    properties[name == encoder_tag ? "ENCODING" : to_taglib(name)] =
        // TagLib would put several comments where no program looks.
        name == "COMMENT" ? TagLib::StringList(list_of(values).toString("\n")) : list_of(values);
    is_changed = true;
  }
  const bool lacks_pictures = !tags.pictures.empty() && tag.frameList("APIC").isEmpty();
  if (!is_changed && !lacks_pictures) return tags.id3;
  for (const auto& refused : tag.setProperties(properties)) lost.push_back(refused.first.to8Bit(true));
  if (lacks_pictures) {
    for (const Picture& picture : tags.pictures) {
      auto* frame = new_picture<AttachedPictureFrame>(picture);
      frame->setTextEncoding(TagLib::String::UTF8);
      frame->setPicture(to_vector(picture.bytes));
      tag.addFrame(frame);
    }
  }
  return tag.isEmpty() ? "" : rendered(tag, lost);
}

int write_vorbis_comments(const std::string& path, int format, const Tags& tags, Names& lost) {
  silence_taglib();
  CheckedStream stream(path.c_str());
  bool saved = false;
  if ((format & SF_FORMAT_TYPEMASK) == SF_FORMAT_FLAC) {
    TagLib::FLAC::File file(&stream, TagLib::ID3v2::FrameFactory::instance(), false);
    saved = file.isValid() && save_comments(file, file.xiphComment(true), &file, tags, lost);
  } else {
    const std::unique_ptr<TagLib::File> file = open_ogg(stream, format);
    auto* comment = dynamic_cast<TagLib::Ogg::XiphComment*>(file->tag());
    saved = save_comments(*file, comment, comment, tags, lost);
  }
  return saved || stream.error != 0 ? stream.error : EIO;
}

}  // namespace gyre::cli
