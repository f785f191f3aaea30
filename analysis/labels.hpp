#pragma once

// What an orbit is called. The codes are part of the result file's format.

#include <array>
#include <cstdint>
#include <string_view>

namespace dyncheck {

enum class Behaviour : std::uint8_t {
  undecided,
  equilibrium,
  spurious_fixed_point,
  periodic,
  invariant_curve,
  chaotic,
  unbounded,
  undefined,
};

enum class Verdict : std::uint8_t { undecided, consistent, negative, wrong_attractor };

enum class Stability : std::uint8_t { stable, unstable, nonhyperbolic };

inline constexpr std::array<std::string_view, 8> behaviour_names{
    "undecided", "equilibrium", "spurious_fixed_point", "periodic", "invariant_curve", "chaotic",
    "unbounded", "undefined"};
inline constexpr std::array<std::string_view, 4> verdict_names{"undecided", "consistent",
                                                               "negative", "wrong_attractor"};
inline constexpr std::array<std::string_view, 3> stability_names{"stable", "unstable",
                                                                 "nonhyperbolic"};

[[nodiscard]] constexpr std::string_view name_of(Behaviour behaviour) {
  return behaviour_names.at(static_cast<std::size_t>(behaviour));
}
[[nodiscard]] constexpr std::string_view name_of(Verdict verdict) {
  return verdict_names.at(static_cast<std::size_t>(verdict));
}
[[nodiscard]] constexpr std::string_view name_of(Stability stability) {
  return stability_names.at(static_cast<std::size_t>(stability));
}

}  // namespace dyncheck
