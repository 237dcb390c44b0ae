#pragma once

#include <gyre/buffer_view.hpp>
#include <gyre/coefficient_text.hpp>
#include <gyre/design.hpp>
#include <gyre/eq.hpp>
#include <gyre/error.hpp>
#include <gyre/families.hpp>
#include <gyre/filter.hpp>
#include <gyre/householder.hpp>
#include <gyre/isa.hpp>
#include <gyre/matrix.hpp>
#include <gyre/oscillator_bank.hpp>
#include <gyre/plan.hpp>
#include <gyre/state_space.hpp>
#include <gyre/synth_filter.hpp>
#include <gyre/version.hpp>
#include <gyre/waveform.hpp>
