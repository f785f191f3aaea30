#pragma once

// What all commands that take a STUDY share.

#include <string>
#include <vector>

#include "cli/command.hpp"
#include "sweeps/study/study.hpp"

namespace dyncheck {

// STUDY, then the command's own options, then --set, --scheme, --threads and --json.
[[nodiscard]] std::vector<Option> with_study_options(std::vector<Option> own);

// Loads STUDY with --set and --scheme, prints its warnings on standard error, and makes --threads
// OpenMP's number of threads.
[[nodiscard]] Study open_study(const Arguments& arguments);

// "nonnegative (inferred)", "real" and the like.
[[nodiscard]] std::string describe_domain(const Study& study);

}  // namespace dyncheck
