#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "rate/rate_stage.hpp"

namespace gyre::detail {

// A Decimator or an Interpolator: one stage, or half-band stages in series.
template <class T>
class RateChanger {
 public:
  RateChanger(const Design& design, const RateChange& change, std::size_t channels,
              const FilterOptions& options);
  RateChanger(const AntiAliasing& goal, const RateChange& change, std::size_t channels,
              const FilterOptions& options);
  RateChanger(const RateChanger& other);
  RateChanger& operator=(const RateChanger&) = delete;
  ~RateChanger() = default;

  std::size_t output_frames(std::size_t input_frames) const noexcept;
  // `out` has exactly that many frames.
  template <class In>
  void process(const BufferView<const In>& in, const BufferView<T>& out);

  void reset() noexcept;
  void reset(std::size_t channel);
  void start_steady(const BufferView<const T>& in);

  double delay_samples() const noexcept { return delay_samples_; }
  std::complex<double> response(double hz, double rate) const;
  std::uint64_t fault_count() const noexcept { return faults_; }
  std::size_t factor() const noexcept { return change_.factor; }
  std::size_t channels() const noexcept { return costs_.channels; }
  const Plan& plan() const noexcept { return plan_; }

 private:
  RateChanger(const RateChange& change, std::size_t channels, const FilterOptions& options);

  void use_design(const Design& design, const FilterOptions& options);
  void use_half_bands(const AntiAliasing& goal, const FilterOptions& options);
  template <class In>
  void run(const BufferView<const In>& in, const BufferView<T>& out);
  template <class In>
  [[gnu::noinline]] void run_staged(const BufferView<const In>& in, const BufferView<T>& out);
  void run_stages(const Route& block, const BufferView<const T>& in, const BufferView<T>& out);
  [[gnu::noinline]] void clear_faults();

  RateChange change_;
  CostModel costs_;
  Walker<T> walker_;
  // The filter is one or the other.
  Design design_;
  std::vector<HalfBand> half_bands_;  // From the highest rate down.
  double delay_samples_ = 0;
  bool settles_ = true;
  Plan plan_;
  std::vector<std::unique_ptr<RateStage<T>>> stages_;
  std::size_t position_ = 0;  // In frames at the higher rate, from a moment when every stage began a step.
  std::uint64_t faults_ = 0;
};

}  // namespace gyre::detail
