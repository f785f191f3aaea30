#pragma once

// Runs every orbit of a study, on OpenMP's threads, into a result file.

#include <cstdint>
#include <filesystem>
#include <functional>

#include "sweeps/run/summary.hpp"
#include "sweeps/study/study.hpp"

namespace dyncheck {

struct SweepOptions {
  std::filesystem::path output;
  bool replace = false;
  // Called before the first tile and after each, by one thread at a time. An exception from it
  // ends the sweep.
  std::function<void(std::uint64_t orbits_done, std::uint64_t orbits)> progress;
};

// Throws InputError, before any long work, if the output cannot be written or may not be replaced.
// Whatever goes wrong, an existing result is left as it was.
[[nodiscard]] SweepSummary run_sweep(const Study& study, const SweepOptions& options);

}  // namespace dyncheck
