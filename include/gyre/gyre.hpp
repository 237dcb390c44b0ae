#pragma once

#include <gyre/buffer_view.hpp>
#include <gyre/coefficient_text.hpp>
#include <gyre/design.hpp>
#include <gyre/eq.hpp>
#include <gyre/error.hpp>
#include <gyre/families.hpp>
#include <gyre/filter.hpp>
#include <gyre/isa.hpp>
#include <gyre/plan.hpp>
#include <gyre/version.hpp>
