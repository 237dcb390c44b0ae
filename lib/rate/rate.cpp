#include <gyre/rate.hpp>

#include "base/checks.hpp"
#include "base/copy_and_move.hpp"
#include "rate/rate_changer.hpp"

namespace gyre {

using detail::RateChange;
using detail::RateChanger;

namespace {

template <class In, class T>
std::size_t decimate(RateChanger<T>& changer, const BufferView<const In>& in, const BufferView<T>& out) {
  const std::size_t frames = changer.output_frames(in.frames());
  if (out.frames() < frames)
    detail::refuse("the output has ", out.frames(), " frames, and this call writes ", frames,
                   "; see output_frames()");
  changer.process(in, out.slice_frames(0, frames));
  return frames;
}

template <class In, class T>
void interpolate(RateChanger<T>& changer, const BufferView<const In>& in, const BufferView<T>& out) {
  if (const std::size_t frames = changer.output_frames(in.frames()); out.frames() != frames) {
    detail::refuse("the output has ", out.frames(), " frames; it must have ", frames, ", which is ",
                   changer.factor(), " for each of the input's");
  }
  changer.process(in, out);
}

}  // namespace

template <class T>
Decimator<T>::Decimator(const Design& design, std::size_t factor, std::size_t channels,
                        const FilterOptions& options)
    : changer_(std::make_unique<RateChanger<T>>(design, RateChange{factor, true}, channels, options)) {}

template <class T>
Decimator<T>::Decimator(std::size_t factor, std::size_t channels, const AntiAliasing& goal,
                        const FilterOptions& options)
    : changer_(std::make_unique<RateChanger<T>>(goal, RateChange{factor, true}, channels, options)) {}

GYRE_DEFINE_COPY_AND_MOVE(Decimator, changer_)

template <class T>
std::size_t Decimator<T>::output_frames(std::size_t input_frames) const noexcept {
  return changer_->output_frames(input_frames);
}

template <class T>
std::size_t Decimator<T>::process(const BufferView<const T>& in, const BufferView<T>& out) {
  return decimate(*changer_, in, out);
}

template <class T>
std::size_t Decimator<T>::process(const BufferView<const std::int16_t>& in, const BufferView<T>& out) {
  return decimate(*changer_, in, out);
}

template <class T>
void Decimator<T>::reset() noexcept {
  changer_->reset();
}

template <class T>
void Decimator<T>::reset(std::size_t channel) {
  changer_->reset(channel);
}

template <class T>
void Decimator<T>::start_steady(const BufferView<const T>& in) {
  changer_->start_steady(in);
}

template <class T>
double Decimator<T>::delay_samples() const noexcept {
  return changer_->delay_samples();
}

template <class T>
std::complex<double> Decimator<T>::response(double hz, double rate) const {
  return changer_->response(hz, rate);
}

template <class T>
std::uint64_t Decimator<T>::fault_count() const noexcept {
  return changer_->fault_count();
}

template <class T>
std::size_t Decimator<T>::factor() const noexcept {
  return changer_->factor();
}

template <class T>
std::size_t Decimator<T>::channels() const noexcept {
  return changer_->channels();
}

template <class T>
const Plan& Decimator<T>::plan() const noexcept {
  return changer_->plan();
}

template class Decimator<float>;
template class Decimator<double>;

template <class T>
Interpolator<T>::Interpolator(const Design& design, std::size_t factor, std::size_t channels,
                              const FilterOptions& options)
    : changer_(std::make_unique<RateChanger<T>>(design, RateChange{factor, false}, channels, options)) {}

template <class T>
Interpolator<T>::Interpolator(std::size_t factor, std::size_t channels, const AntiAliasing& goal,
                              const FilterOptions& options)
    : changer_(std::make_unique<RateChanger<T>>(goal, RateChange{factor, false}, channels, options)) {}

GYRE_DEFINE_COPY_AND_MOVE(Interpolator, changer_)

template <class T>
void Interpolator<T>::process(const BufferView<const T>& in, const BufferView<T>& out) {
  interpolate(*changer_, in, out);
}

template <class T>
void Interpolator<T>::process(const BufferView<const std::int16_t>& in, const BufferView<T>& out) {
  interpolate(*changer_, in, out);
}

template <class T>
void Interpolator<T>::reset() noexcept {
  changer_->reset();
}

template <class T>
void Interpolator<T>::reset(std::size_t channel) {
  changer_->reset(channel);
}

template <class T>
void Interpolator<T>::start_steady(const BufferView<const T>& in) {
  changer_->start_steady(in);
}

template <class T>
double Interpolator<T>::delay_samples() const noexcept {
  return changer_->delay_samples();
}

template <class T>
std::complex<double> Interpolator<T>::response(double hz, double rate) const {
  return changer_->response(hz, rate);
}

template <class T>
std::uint64_t Interpolator<T>::fault_count() const noexcept {
  return changer_->fault_count();
}

template <class T>
std::size_t Interpolator<T>::factor() const noexcept {
  return changer_->factor();
}

template <class T>
std::size_t Interpolator<T>::channels() const noexcept {
  return changer_->channels();
}

template <class T>
const Plan& Interpolator<T>::plan() const noexcept {
  return changer_->plan();
}

template class Interpolator<float>;
template class Interpolator<double>;

}  // namespace gyre
