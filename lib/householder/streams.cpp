// The Householder classes that run over buffers.
#include <gyre/householder.hpp>

#include <algorithm>

#include "base/aligned.hpp"
#include "base/float_mode.hpp"
#include "buffers/view_checks.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/mixing.hpp"

namespace gyre {
namespace {

template <std::size_t Count, class T>
std::array<T*, Count> channels_of(const BufferView<T>& view) {
  std::array<T*, Count> pointers{};
  for (std::size_t c = 0; c < Count; ++c) pointers[c] = view.channel(c);
  return pointers;
}

}  // namespace

template <class T>
Householder3Batch<T>::Householder3Batch(const HouseholderOptions& options)
    : isa_(detail::choose_isa(options.isa)) {}

template <class T>
void Householder3Batch<T>::process(const BufferView<const T>& from, const BufferView<const T>& to,
                                   const BufferView<T>& matrices) const {
  const std::size_t count = from.frames();
  detail::require_view("`from`", from, 3, count);
  detail::require_view("`to`", to, 3, count);
  detail::require_view("`matrices`", matrices, 9, count);
  if (count == 0) return;
  for (const BufferView<const T>* in : {&from, &to}) {
    for (std::size_t k = 0;
         k < 3 * matrices.channels() && count > 1 && in->frame_stride() != matrices.frame_stride(); ++k) {
      if (in->channel(k % 3) == matrices.channel(k / 3))
        detail::refuse(
            "an input and `matrices` are the same memory in different layouts; give `matrices` its own");
    }
  }
  const detail::FloatMode mode;
  if (from.frame_stride() == 1 && to.frame_stride() == 1 && matrices.frame_stride() == 1) {
    const auto kernel = detail::kernel_for<kernels::MixingKernel<T>>(isa_);
    return kernel.householder3(channels_of<3>(from).data(), channels_of<3>(to).data(),
                               channels_of<9>(matrices).data(), count);
  }
  for (std::size_t f = 0; f < count; ++f) {
    const std::array<T, 9> p =
        householder3<T>({from(0, f), from(1, f), from(2, f)}, {to(0, f), to(1, f), to(2, f)});
    for (std::size_t k = 0; k < p.size(); ++k) matrices(k, f) = p[k];
  }
}

template <class T>
HouseholderMixer<T>::HouseholderMixer(Householder<T> map, const HouseholderOptions& options)
    : map_(std::move(map)), isa_(detail::choose_isa(options.isa)) {
  detail::require_channel_count("channels", channels());
}

template <class T>
void HouseholderMixer<T>::process(const BufferView<const T>& in, const BufferView<T>& out) const {
  if (detail::require_views_or_staging(in, out, channels())) {
    return detail::write_staged(out, [&](std::size_t frame, const BufferView<T>& room) {
      process(in.slice_frames(frame, room.frames()), room);
    });
  }
  if (in.frames() == 0) return;
  const detail::FloatMode mode;
  const auto kernel = detail::kernel_for<kernels::MixingKernel<T>>(isa_);
  const std::vector<T>& axis = map_.axis_;
  const T sign = map_.phase_;
  if (in.channel_stride() == 1 && out.channel_stride() == 1) {
    return kernel.reflect_frames(axis.data(), sign, {in.channel(0), in.frame_stride()},
                                 {out.channel(0), out.frame_stride()}, channels(), in.frames());
  }
  // Along time where frames are adjacent, and otherwise a frame at a time.
  alignas(detail::cache_line) std::array<T, 256> along;
  const std::size_t run = in.frame_stride() == 1 && out.frame_stride() == 1 ? along.size() : 1;
  for (std::size_t f = 0; f < in.frames(); f += run) {
    const std::size_t frames = std::min(run, in.frames() - f);
    std::fill_n(along.begin(), frames, T{0});
    for (std::size_t c = 0; c < channels(); ++c)
      kernel.combine(axis[c], &in(c, f), 1, along.data(), along.data(), frames);
    for (std::size_t c = 0; c < channels(); ++c)
      kernel.combine(sign * axis[c], along.data(), -sign, &in(c, f), &out(c, f), frames);
  }
}

template class Householder3Batch<float>;
template class Householder3Batch<double>;
template class HouseholderMixer<float>;
template class HouseholderMixer<double>;

}  // namespace gyre
