#pragma once

#include <cstddef>

#include <gyre/isa.hpp>

#include "kernels/rows.hpp"

namespace gyre::kernels {

// The most frames in one call.
inline constexpr std::size_t oscillator_chunk = 32;
// The real and imaginary parts of the modes.
inline constexpr std::size_t most_oscillator_states = 64;

struct WaveSegment {
  double start;
  double coefficients[4];  // In powers of phase - start.
  double jump[4];          // The same, less the segment before, carried on.
};

// A vector of voices is stored [field][lane]. Phases are doubles: at 2^-53 of a cycle they neither jitter nor
// drift, and unlike integers they need no conversion. Frequencies are in cycles a frame.
struct OscillatorField {
  static constexpr std::size_t phase = 0;
  static constexpr std::size_t frequency = 1;
  static constexpr std::size_t width = 2;
  static constexpr std::size_t next_width = 3;
  static constexpr std::size_t sync_phase = 4;
  static constexpr std::size_t sync_frequency = 5;
  static constexpr std::size_t count = 6;
};

// The wave and the filter's tables.
template <class T>
struct OscillatorModel {
  const WaveSegment* segments;  // And one more, which starts at 1.
  std::size_t segment_count;
  std::size_t degree;
  bool is_pulse;  // Then the second segment starts at the voice's width.
  double narrowest_segment;
  // Up to this frequency a frame is shorter than any sloping segment, so extending one by a frame is
  // harmless.
  double gentle_frequency;

  std::size_t oversampling;
  double fine_period;  // 1 / M
  std::size_t modes;
  std::size_t row_size;  // The states, padded to whole vectors.
  const T* runs;         // [s][A^s B, then T_c[s] for each c][state]
  const T* powers;       // [s][state]: A^s
  const T* frame;        // [mode][A^M, then T_c[M] for each c][real, imaginary][lane]
  const T* strides;      // [f][mode][real, imaginary]: A^(M f), for f up to half a vector of chunks.
  T direct;
};

template <class T>
struct OscillatorBlock {
  const OscillatorModel<T>* model;
  double* fields;
  T* states;  // [state][lane]
  T* kicks;   // [frame][state][lane]: room for what edges add. All zeros between calls.
  double inverse_rate;
  Rows<const T> frequency_hz;  // Null where there is no stream.
  Rows<const T> width;
  Rows<const T> sync_hz;
  Rows<T> out;
  std::size_t frames;
};

template <class T>
struct OscillatorKernel {
  // One vector of voices.
  void (*render)(const OscillatorBlock<T>& block);
  // For lanes that have rendered one voice's stretches of `frames`, all but the first from rest. Adds to each
  // lane's output and state what the earlier ones leave.
  void (*join)(const OscillatorModel<T>& model, T* states, T* tile, std::size_t frames);

  template <Isa isa>
  static OscillatorKernel on();
};

}  // namespace gyre::kernels
