#pragma once

#include <limits>

#include "base/precondition.hpp"
#include "buffers/route.hpp"
#include "kernels/rows.hpp"

namespace gyre::detail {

// Part of a walk, laid out for a kernel. The input and the output may be the same samples.
template <class T>
struct Piece {
  Region region;              // Of the route.
  kernels::Rows<const T> in;  // Null if the walk has no input.
  kernels::Rows<T> out;       // Scratch, one vector wide, if the walk has no output.
  kernels::Upcoming<T> upcoming = {};
};

// The pieces that a job can take.
struct PieceShape {
  // The channels, from the first, that take a vector lane each. The rest, at most
  // kernels::most_time_channels(), come one by one.
  std::size_t lane_channels = 0;
  std::size_t most_frames = std::numeric_limits<std::size_t>::max();
  bool one_vector = false;  // Otherwise a piece may hold many.
  bool planar = false;      // Whether to try on_planar_vector().
  // Whether the job needs no zeros in the lanes past the last channel, nor the lower channels first, and
  // writes each vector just once, in the order of time. A part-filled vector may then spill onto the next
  // frame.
  bool may_spill = false;
};

// What a Walker does with each piece. A channel's pieces come in the order of time; and for any frame, the
// lower channels come first, unless it may spill.
template <class T>
class Job {
 public:
  // Whole vectors of adjacent channels. Lanes past the region's channels hold zeros, and may be written.
  virtual void on_vectors(const Piece<T>& piece) = 0;

  // One channel, for at most kernels::time_chunk frames. The output's frames are adjacent. Only a job whose
  // channels all take lanes may do without it.
  virtual void on_channel(const Piece<T>& piece) {
    GYRE_EXPECTS(piece.region.channel < shape_.lane_channels);
  }

  // The next two are for a multiple of kernels::widest_vector frames. A job that returns false has done
  // nothing, and gets the samples through on_vectors() instead.
  virtual bool on_planar_vector(const Region& /*region*/, const kernels::PlanarVector<T>& /*samples*/) {
    return false;
  }
  // Adds the outputs that saturated to `clipped`.
  virtual bool on_integer_vectors(const Region& /*region*/, const kernels::IntegerVectors& /*samples*/,
                                  std::size_t& /*clipped*/) {
    return false;
  }

  const PieceShape& shape() const { return shape_; }

 protected:
  explicit Job(const PieceShape& shape) : shape_(shape) {}
  Job(const Job&) = default;
  Job& operator=(const Job&) = default;
  ~Job() = default;

  void allow_spilling(bool allowed) { shape_.may_spill = allowed; }

 private:
  PieceShape shape_;
};

}  // namespace gyre::detail
