#pragma once

#include <memory>

#include "buffers/walker.hpp"
#include "filter/channel_plans.hpp"
#include "rate/rate_planner.hpp"

namespace gyre::detail {

// One change of rate, with the state of every channel.
template <class T>
class RateStage {
 public:
  static std::unique_ptr<RateStage> skipping(const SkippingPlan& plan);
  // A filter at the higher rate, with frames dropped after it or zeros put in before. It takes only routes
  // that fit a Block. An interpolator's design holds its gain.
  static std::unique_ptr<RateStage> at_full_rate(std::shared_ptr<const ChannelPlans> plans,
                                                 const RateChange& change);

  RateStage& operator=(const RateStage&) = delete;
  virtual ~RateStage() = default;
  virtual std::unique_ptr<RateStage> clone() const = 0;

  // The route's frames count from the start of a step.
  virtual void run(const Walker<T>& walker, const Route& route, const BufferView<const T>& in,
                   const BufferView<T>& out) = 0;

  virtual void clear() = 0;
  // Gives a channel the state at the start of a step after a constant input; for a level of 0, rest.
  virtual void settle(std::size_t channel, double level) = 0;
  virtual bool is_finite() const = 0;
  virtual bool is_finite(std::size_t channel) const = 0;

  const RateChange& change() const { return change_; }

 protected:
  explicit RateStage(const RateChange& change) : change_(change) {}
  RateStage(const RateStage&) = default;

 private:
  RateChange change_;
};

}  // namespace gyre::detail
