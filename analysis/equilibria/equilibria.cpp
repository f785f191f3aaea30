#include "analysis/equilibria/equilibria.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/equilibria/search.hpp"

namespace dyncheck {
namespace {

// The largest rate in a matrix, by a measure that the units of the variables do not change.
double largest_rate(const Matrix& m) {
  double largest = 0;
  for (std::size_t i = 0; i < m.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      largest = std::max(largest, std::sqrt(std::abs(m(i, j))) * std::sqrt(std::abs(m(j, i))));
    }
  }
  return largest;
}

// How far rounding, of the root's place too, may have moved the eigenvalues.
double eigenvalue_noise(const Field& field, RootFinder& finder, const State& root,
                        const Linearisation& reduced, const Matrix& jacobian) {
  State moved = finder.uncertainty(root);
  for (std::size_t j = 0; j < root.size(); ++j) moved[j] += root[j];
  Linearisation there;
  field.linearise(moved, there);
  Matrix change = field.jacobian(moved, there);
  double cancelled = 0;
  for (std::size_t i = 0; i < root.size(); ++i) {
    for (std::size_t j = 0; j < root.size(); ++j) change(i, j) -= jacobian(i, j);
    if (field.is_factored(i)) cancelled = std::max(cancelled, reduced.bounds[i]);
  }
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  const double noise =
      4 * largest_rate(change) + epsilon * (4 * cancelled + 32 * largest_rate(jacobian));
  return std::isfinite(noise) ? noise : 0;
}

Equilibrium describe_root(const Field& field, RootFinder& finder, const Root& root) {
  const bool is_map = field.problem().model().is_map;
  Linearisation reduced;
  field.linearise(root.state, reduced);
  const Matrix jacobian = field.jacobian(root.state, reduced);
  Spectrum spectrum = eigenvalues(jacobian);
  if (is_map) {
    for (Complex& value : spectrum) value += 1;
  }
  const auto growth = [is_map](Complex z) { return is_map ? std::log(modulus(z)) : z.real(); };
  if (!std::isnan(spectrum.front().real())) {
    std::ranges::sort(spectrum, std::greater(),
                      [&](Complex z) { return std::pair(growth(z), z.imag()); });
  }

  Equilibrium point{.state = root.state,
                    .eigenvalues = {spectrum.begin(), spectrum.end()},
                    .growth_rate = growth(spectrum.front()),
                    .isolated = root.isolated,
                    .name = field.name_of(root.state)};
  const double noise = eigenvalue_noise(field, finder, root.state, reduced, jacobian);
  if (point.growth_rate > noise) point.stability = Stability::unstable;
  if (point.growth_rate < -noise && root.isolated) point.stability = Stability::stable;
  return point;
}

RootFinder finder_near(const Field& field, const Equilibria& equilibria, const State& state) {
  std::vector<State> points{state};
  for (const Equilibrium& point : equilibria.points) points.push_back(point.state);
  return {field, typical_scale(field.problem(), points)};
}

}  // namespace

Equilibria find_equilibria(const Problem& problem, Values parameters,
                           const SearchOptions& options) {
  const Field field(problem, parameters);
  RootFinder finder(field, typical_scale(problem, options.hints));
  const Roots roots = search_roots(field, finder, options);
  Equilibria equilibria{.thorough = roots.thorough, .iterations = finder.iterations()};
  for (const Root& root : roots.found) {
    equilibria.points.push_back(describe_root(field, finder, root));
  }
  return equilibria;
}

std::optional<std::size_t> match_equilibrium(const Problem& problem, Values parameters,
                                             const Equilibria& equilibria, const State& state) {
  const Field field(problem, parameters);
  RootFinder finder = finder_near(field, equilibria, state);
  const State root = finder.newton(state, false).value_or(state);
  for (std::size_t i = 0; i < equilibria.points.size(); ++i) {
    const Equilibrium& known = equilibria.points[i];
    if (known.isolated ? finder.are_same(known.state, root)
                       : finder.is_in_family(root, known.state)) {
      return i;
    }
  }
  return std::nullopt;
}

std::size_t add_equilibrium(const Problem& problem, Values parameters, Equilibria& equilibria,
                            const State& state) {
  if (const auto known = match_equilibrium(problem, parameters, equilibria, state)) return *known;
  const Field field(problem, parameters);
  RootFinder finder = finder_near(field, equilibria, state);
  const State root = finder.newton(state, false).value_or(state);
  equilibria.points.push_back(describe_root(field, finder, {root, finder.is_isolated(root)}));
  return equilibria.points.size() - 1;
}

}  // namespace dyncheck
