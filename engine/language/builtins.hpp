#pragma once

// What the equation language knows without being told: numbers and the standard functions.

#include <optional>

#include "engine/expression/graph.hpp"
#include "engine/language/syntax.hpp"

namespace dyncheck {

[[nodiscard]] Expr number_from(Graph& graph, const Syntax& number);

[[nodiscard]] std::optional<Op> builtin_function(std::string_view name);
// Requires the operation of a standard function.
[[nodiscard]] std::string_view builtin_name(Op op);

// The standard functions and `pi`.
[[nodiscard]] const std::vector<std::string>& reserved_names();

}  // namespace dyncheck
