#include "engine/language/builtins.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace dyncheck {
namespace {

// clang-format off
constexpr std::array<std::pair<std::string_view, Op>, 17> standard_functions{{
    {"exp", Op::exp}, {"expm1", Op::expm1}, {"log", Op::log}, {"ln", Op::log},
    {"log1p", Op::log1p}, {"log10", Op::log10}, {"sqrt", Op::sqrt}, {"abs", Op::abs},
    {"min", Op::min}, {"max", Op::max}, {"sin", Op::sin}, {"cos", Op::cos}, {"tan", Op::tan},
    {"atan", Op::atan}, {"sinh", Op::sinh}, {"cosh", Op::cosh}, {"tanh", Op::tanh}}};
// clang-format on

std::string significant_digits(std::string_view decimal) {
  std::string digits(decimal.substr(0, decimal.find_first_of("eE")));
  std::erase(digits, '.');
  digits.erase(0, digits.find_first_not_of('0'));
  digits.erase(digits.find_last_not_of('0') + 1);
  return digits;
}

}  // namespace

Expr number_from(Graph& graph, const Syntax& number) {
  const std::string& text = number.text;
  double value = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc()) {
    number.fail(fmt::format("{} is out of the range of double precision", text));
  }
  // No double has more than 767 significant digits.
  const std::string digits = significant_digits(text);
  if (digits == significant_digits(fmt::format("{:.766e}", value))) return graph.constant(value);
  return graph.rounded_constant(value, fmt::format("{} {}", digits, value));
}

std::optional<Op> builtin_function(std::string_view name) {
  for (const auto& [spelling, op] : standard_functions) {
    if (spelling == name) return op;
  }
  return std::nullopt;
}

std::string_view builtin_name(Op op) {
  return std::ranges::find(standard_functions, op, &std::pair<std::string_view, Op>::second)->first;
}

const std::vector<std::string>& reserved_names() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> all{"pi"};
    for (const auto& function : standard_functions) all.emplace_back(function.first);
    return all;
  }();
  return names;
}

}  // namespace dyncheck
