#pragma once

#include "support/testing.hpp"

namespace gyre::support {

template <class T>
std::vector<T> render(OscillatorBank<T>& bank, std::size_t frames) {
  std::vector<T> samples(frames * bank.voices());
  bank.render(frames_of(samples, bank.voices()));
  return samples;
}

}  // namespace gyre::support
