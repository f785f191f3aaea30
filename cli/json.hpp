#pragma once

// The output of --json.

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "engine/state.hpp"

namespace dyncheck {

// Keeps keys in the order they were added. NaN and infinities come out as null.
using Json = nlohmann::ordered_json;

[[nodiscard]] inline Json json_array(const State& state) {
  return std::vector<double>(state.begin(), state.end());
}

inline void print_json(const Json& value) {
  // A path need not be valid UTF-8.
  fmt::print("{}\n", value.dump(2, ' ', false, Json::error_handler_t::replace));
}

}  // namespace dyncheck
