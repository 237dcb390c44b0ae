#include "kept_channels.hpp"

#include <charconv>

#include "messages.hpp"

namespace gyre::cli {

std::vector<std::size_t> parse_channel_list(const std::string& list, std::size_t channels) {
  const auto channel_in = [&](std::string_view text) {
    while (text.starts_with(' ')) text.remove_prefix(1);
    std::size_t number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc() || end != text.data() + text.size())
      reject("--keep-channels is \"{}\"; give numbers and ranges, such as 1,5-8", list);
    if (number < 1 || number > channels)
      reject("--keep-channels has channel {}, but the input's are 1 to {}", number, channels);
    return number - 1;
  };
  std::vector<bool> is_kept(channels);
  for (std::size_t at = 0; at <= list.size();) {
    const std::string_view item = std::string_view(list).substr(at, list.find(',', at) - at);
    const std::size_t dash = item.find('-');
    const std::size_t first = channel_in(item.substr(0, dash));
    const std::size_t last = dash == std::string_view::npos ? first : channel_in(item.substr(dash + 1));
    if (last < first) reject("--keep-channels has the range {}; put the lower number first", item);
    for (std::size_t channel = first; channel <= last; ++channel) is_kept[channel] = true;
    at += item.size() + 1;
  }
  std::vector<std::size_t> kept;
  for (std::size_t channel = 0; channel < channels; ++channel) {
    if (is_kept[channel]) kept.push_back(channel);
  }
  return kept;
}

}  // namespace gyre::cli
